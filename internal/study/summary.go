package study

import (
	"cmp"
	"context"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// listed is the length of a summary's lists of scenarios.
	listed = 10
	// MaxSpreads is how many of the watched values have their spread found.
	MaxSpreads = 200
)

// Summary is a study at a glance.
type Summary struct {
	Scenarios int `json:"scenarios"`
	Tally
	Pivots int `json:"pivots"`
	// Base is the model as given. It is nil while nothing has been solved.
	Base *Brief `json:"base,omitempty"`
	// Objective and Watched are of the scenarios with an optimum, and are left out if there is none.
	Objective *Spread  `json:"objective,omitempty"`
	Watched   []Spread `json:"watched,omitempty"`
	// NumWatched counts all that is watched, of which Watched may hold only the first.
	NumWatched int `json:"num_watched"`
	// Highest and Lowest list the scenarios with the extreme objectives, the most extreme first.
	Highest []Brief `json:"highest,omitempty"`
	Lowest  []Brief `json:"lowest,omitempty"`
	// MostRelaxed lists those that break their bounds and balances most.
	MostRelaxed []Brief `json:"most_relaxed,omitempty"`
	// Troubled lists the first that have no optimum.
	Troubled []Brief `json:"troubled,omitempty"`
}

// Brief is a scenario in a list.
type Brief struct {
	Index     int            `json:"index"`
	Name      string         `json:"name"`
	Status    network.Status `json:"status"`
	Objective *float64       `json:"objective,omitempty"`
	RelaxedBy *float64       `json:"relaxed_by,omitempty"`
	Note      string         `json:"note,omitempty"`
}

// Brief returns the outcome as a list shows it.
func (o *Outcome) Brief() Brief {
	b := Brief{Index: o.Index, Name: o.Name, Status: o.Status, Note: o.Note}
	if o.Status == network.Optimal {
		b.Objective = new(o.Objective)
	}
	if o.Relaxed {
		b.RelaxedBy = new(o.RelaxedBy)
	}
	return b
}

// rank keeps a list to the scenarios with the largest key. Among equals the earlier stay.
func rank(list []Brief, o *Outcome, key float64, keyOf func(Brief) float64) []Brief {
	if len(list) == listed && key <= keyOf(list[listed-1]) {
		return list
	}
	list = append(list, o.Brief())
	slices.SortStableFunc(list, func(a, b Brief) int { return cmp.Compare(keyOf(b), keyOf(a)) })
	return list[:min(len(list), listed)]
}

// Summarize reads the outcomes once.
func (r Results) Summarize(ctx context.Context) (*Summary, error) {
	s := &Summary{Scenarios: r.Plan.Len(), NumWatched: len(r.Plan.watched)}
	series := newSeries(1 + min(s.NumWatched, MaxSpreads))
	base, err := r.Solved(ctx, func(o *Outcome) error {
		s.count(o)
		if s.Pivots += o.Pivots; o.Status != network.Optimal {
			if len(s.Troubled) < listed {
				s.Troubled = append(s.Troubled, o.Brief())
			}
			return nil
		}
		series.add(o)
		s.Highest = rank(s.Highest, o, o.Objective, func(b Brief) float64 { return *b.Objective })
		s.Lowest = rank(s.Lowest, o, -o.Objective, func(b Brief) float64 { return -*b.Objective })
		if o.Relaxed {
			s.MostRelaxed = rank(s.MostRelaxed, o, o.RelaxedBy, func(b Brief) float64 { return *b.RelaxedBy })
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if base != nil {
		s.Base = new(base.Brief())
	}
	if s.Optimal > 0 {
		spreads := series.spreads(base)
		spreads[0].Heading, s.Objective, s.Watched = "objective", &spreads[0], spreads[1:]
		for i := range s.Watched {
			s.Watched[i].Heading = r.Plan.watched[i].Heading()
		}
	}
	return s, nil
}
