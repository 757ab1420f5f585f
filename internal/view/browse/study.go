package browse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// The filters of a study's scenarios, besides All.
const (
	Troubled Filter = "troubled" // without an optimum
	Relaxed  Filter = "relaxed"
)

// Study is a model beside the outcomes of its scenarios, which it reads anew for each question, since there may be more
// by then. It is safe for concurrent use.
type Study struct {
	model   *format.Model
	results study.Results

	// mu guards what follows.
	mu      sync.Mutex
	names   change.Names
	overlay *change.Overlay
}

// StudyOverview is all that is shown of a study but its scenarios.
type StudyOverview struct {
	*study.Summary
	Maximize bool     `json:"maximize"`
	Nodes    int      `json:"nodes"`
	Arcs     int      `json:"arcs"`
	Warnings []string `json:"warnings,omitempty"`
}

// Scenario is a row of the table of scenarios.
type Scenario struct {
	study.Brief
	Pivots int `json:"pivots"`
	// Watched has the values whose spreads the overview has.
	Watched []float64 `json:"watched,omitempty"`
}

// OpenStudy returns the view of a study of m.
func OpenStudy(m *format.Model, results study.Results) *Study {
	return &Study{model: m, results: results, names: change.Names{Model: m}, overlay: change.NewOverlay(m.Network)}
}

// Overview describes the scenarios that have been solved.
func (s *Study) Overview(ctx context.Context) (*StudyOverview, error) {
	summary, err := s.results.Summarize(ctx)
	return &StudyOverview{summary, s.model.Maximize, s.model.NumNodes(), s.model.CountArcs(), s.model.Warnings}, err
}

// shown is as much of an outcome as is shown, and holds on to nothing else.
func shown(o *study.Outcome) study.Outcome {
	return study.Outcome{
		Index: o.Index, Name: o.Name, Status: o.Status, Objective: o.Objective, Relaxed: o.Relaxed, RelaxedBy: o.RelaxedBy, Note: o.Note,
		Pivots: o.Pivots, Watched: slices.Clone(o.Watched[:min(len(o.Watched), study.MaxSpreads)]), Moved: o.Moved, Moves: o.Moves,
	}
}

func scenarioRow(o *study.Outcome) Scenario { return Scenario{o.Brief(), o.Pivots, o.Watched} }

// Scenarios returns a page of those that have been solved. They sort by objective, relaxed_by, pivots, or the place of a
// watched value, counted from 0. Those that lack the figure come last.
func (s *Study) Scenarios(ctx context.Context, q Query) (*Page[Scenario], error) {
	last := math.Inf(1)
	if q.Descending {
		last = -last
	}
	ofOptimum := func(key func(*study.Outcome) float64) func(*study.Outcome) float64 {
		return func(o *study.Outcome) float64 {
			if o.Status != network.Optimal {
				return last
			}
			return key(o)
		}
	}
	keys := map[string]func(*study.Outcome) float64{
		"objective":  ofOptimum(func(o *study.Outcome) float64 { return o.Objective }),
		"relaxed_by": ofOptimum(func(o *study.Outcome) float64 { return o.RelaxedBy }),
		"pivots":     func(o *study.Outcome) float64 { return float64(o.Pivots) },
	}
	for i := range min(len(s.results.Plan.Watched()), study.MaxSpreads) {
		keys[strconv.Itoa(i)] = ofOptimum(func(o *study.Outcome) float64 { return o.Watched[i] })
	}
	w, err := newWindow(q, q.Show == All || q.Show == Troubled || q.Show == Relaxed, keys)
	if err != nil {
		return nil, err
	}
	finds := nameFinder(q.Search)
	_, err = s.results.Solved(ctx, func(o *study.Outcome) error {
		if (q.Show != Troubled || o.Status != network.Optimal) && (q.Show != Relaxed || o.Relaxed) && finds(o.Name) {
			w.add(new(shown(o)))
		}
		return nil
	})
	page := &Page[Scenario]{Rows: []Scenario{}, Total: w.seen, Reach: w.reach(w.seen)}
	for _, o := range w.rows() {
		page.Rows = append(page.Rows, scenarioRow(&o))
	}
	return page, err
}

var errFound = errors.New("no more outcomes are wanted")

// Scenario returns how the scenario with this index differs from the base.
func (s *Study) Scenario(ctx context.Context, index int) (*Difference, error) {
	var found *study.Outcome
	_, err := s.results.Solved(ctx, func(o *study.Outcome) error {
		if o.Index == index {
			found = new(shown(o))
		}
		if o.Index >= index {
			return errFound
		}
		return nil
	})
	switch {
	case found != nil:
		return s.difference(found, pageChanges)
	case err == nil || errors.Is(err, errFound):
		return nil, fmt.Errorf("%w: no scenario with the index %d has been solved", ErrQuery, index)
	}
	return nil, err
}

// StudyExtract is a study cut down to what one file can hold.
type StudyExtract struct {
	Overview  *StudyOverview `json:"overview"`
	Scenarios []*Difference  `json:"scenarios"`
}

// Extract returns about as many scenarios as have so many figures in all. If it must choose, it takes those that the
// overview lists, then those without an optimum up to half of the room, and then those furthest from the median.
func (s *Study) Extract(ctx context.Context, figures int) (*StudyExtract, error) {
	overview, err := s.Overview(ctx)
	if err != nil {
		return nil, err
	}
	listed := map[int]bool{}
	for _, b := range slices.Concat(overview.Highest, overview.Lowest, overview.MostRelaxed, overview.Troubled) {
		listed[b.Index] = true
	}
	const figuresEach = 3*reportChanges + 40
	limit, troubled := max(figures/(figuresEach+len(overview.Watched)), len(listed), 1), 0
	w := window[study.Outcome]{limit: limit, key: func(o *study.Outcome) float64 {
		switch {
		case listed[o.Index]:
			return math.Inf(-1)
		case o.Status == network.Optimal && overview.Objective != nil:
			return -math.Abs(o.Objective/2 - overview.Objective.Median/2)
		case troubled < limit/2:
			troubled++
			return -math.MaxFloat64
		}
		return 1
	}}
	if _, err := s.results.Solved(ctx, func(o *study.Outcome) error {
		w.add(new(shown(o)))
		return nil
	}); err != nil {
		return nil, err
	}
	chosen, extract := w.rows(), &StudyExtract{overview, []*Difference{}}
	slices.SortFunc(chosen, func(a, b study.Outcome) int { return a.Index - b.Index })
	for i := range chosen {
		d, err := s.difference(&chosen[i], reportChanges)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		extract.Scenarios = append(extract.Scenarios, d)
	}
	return extract, nil
}
