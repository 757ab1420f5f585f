package browse

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
)

// How many of a scenario's changes the page shows, and how many a report does.
const (
	pageChanges   = 200
	reportChanges = 20
)

// Difference is how a scenario differs from the base.
type Difference struct {
	Scenario
	// Changed counts the numbers of the model that it changes, and Changes holds the largest changes, in the table's order.
	Changed int      `json:"changed"`
	Changes []Change `json:"changes"`
	// Moved counts the arcs whose flow differs, and Moves holds those that differ most in cost, and in flow.
	Moved int    `json:"moved"`
	Moves []Move `json:"moves"`
}

// Change is a number of the model that a scenario changes.
type Change struct {
	Of    string `json:"of"`
	What  string `json:"what"`
	Base  Number `json:"base"`
	Value Number `json:"value"`

	place, index int
	ofNode       bool
}

// Move is an arc whose flow, or its cost, differs.
type Move struct {
	Of         string  `json:"of"`
	Base       float32 `json:"base"`
	Value      float32 `json:"value"`
	CostChange float32 `json:"cost_change"`
}

func (s *Study) difference(o *study.Outcome, limit int) (*Difference, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.results.Plan.Apply(s.overlay, o.Index); err != nil {
		return nil, err
	}
	d := &Difference{Scenario: scenarioRow(o), Moved: o.Moved, Moves: []Move{}}
	for _, m := range o.Moves {
		d.Moves = append(d.Moves, Move{s.names.ArcName(m.Arc), m.BaseFlow, m.Flow, m.CostChange})
	}
	largest := window[Change]{limit: limit, key: func(c *Change) float64 { return -math.Abs(float64(c.Value - c.Base)) }}
	s.eachChange(func(c Change) {
		if c.place = largest.seen; c.Value != c.Base {
			largest.add(&c)
		}
	})
	d.Changed, d.Changes = largest.seen, largest.rows()
	slices.SortFunc(d.Changes, func(a, b Change) int { return a.place - b.place })
	for i := range d.Changes {
		if c := &d.Changes[i]; c.ofNode {
			c.Of = s.model.NodeName(int32(c.index))
		} else {
			c.Of = s.names.ArcName(c.index)
		}
	}
	return d, nil
}

// eachChange visits the numbers of all that the overlay touches, changed or not, in the model's own terms.
func (s *Study) eachChange(visit func(Change)) {
	var c Change
	number := func(what string, base, value float64) {
		c.What, c.Base, c.Value = what, Number(base), Number(value)
		visit(c)
	}
	bounds := func(words [3]string, baseLower, baseUpper, lower, upper float64) {
		if baseLower == baseUpper && lower == upper {
			number(words[0], baseLower, lower)
			return
		}
		number(words[1], baseLower, lower)
		number(words[2], baseUpper, upper)
	}
	for _, n := range s.overlay.Nodes {
		c.index, c.ofNode = int(n.Index), true
		bounds([...]string{"supply", "least supply", "most supply"}, s.model.SupplyLower[n.Index], s.model.SupplyUpper[n.Index], n.Lower, n.Upper)
	}
	price := "cost"
	if s.model.Maximize {
		price = "profit"
	}
	for _, a := range s.overlay.Arcs {
		base := change.ArcOf(s.model.Network, a.Index)
		c.index, c.ofNode = int(a.Index), false
		number(price, base.Cost, a.Cost)
		bounds([...]string{"fixed flow", "lower bound", "capacity"}, base.Lower, base.Upper, a.Lower, a.Upper)
		number("gain", base.Gain, a.Gain)
		if s.model.Format == format.CALVIN {
			number("amplitude", 1/base.Take, 1/a.Take)
		} else {
			number("take", base.Take, a.Take)
		}
	}
}
