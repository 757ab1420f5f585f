package part

import (
	"context"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// perNode is how many arcs a pass takes in at each node, at most.
const perNode = 4

// claim is how much an arc outside the part could improve a relaxed solution, per unit of flow.
type claim struct {
	violation, cost float64
	index           int
	arc             network.Arc
}

func (c *claim) beats(other *claim) bool {
	return c.violation > other.violation || (c.violation == other.violation && c.cost > other.cost)
}

// grow takes in the arcs with the best claims at each node, and reports whether there were any.
func (p *part) grow(ctx context.Context, sol *network.Solution) (grown bool, err error) {
	best := make([]claim, (p.whole.NumNodes()+1)*perNode)
	err = p.whole.Store.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for j := range arcs.NumArcs() {
			c := claim{index: first + j, arc: arcs.Arc(j)}
			if p.weigh(&c, sol); c.violation == 0 && c.cost == 0 {
				continue
			}
			if _, has := p.arcs[c.index]; has {
				continue
			}
			// Equal claims are many. A hash of the arc and the round spreads the choice among them.
			hash := uint64(c.index+len(p.arcs)<<32) * 0x9e3779b97f4a7c15
			c.violation *= 1 + float64(hash>>40)*0x1p-34
			for _, v := range [...]network.Node{c.arc.Tail, c.arc.Head} {
				if slot := &best[int(v+1)*perNode+int(hash>>32)%perNode]; c.beats(slot) {
					*slot = c
				}
			}
		}
		return nil
	})
	for _, c := range best {
		if c.violation > 0 || c.cost > 0 {
			p.arcs[c.index], grown = c.arc, true
		}
	}
	return grown, err
}

// weigh fills in the claim of an arc that rests at a lower bound of 0. It errs on the side of a claim: the check
// of the part has the last word.
func (p *part) weigh(c *claim, sol *network.Solution) {
	arc := &c.arc
	if arc.Forbidden() {
		return
	}
	// pull is the violation that a unit of flow spares elsewhere. Going past a bound costs 1.
	pull, size := worth(arc, sol.Farkas)
	noise, most := tolerance.Blur*size, 0.0
	if arc.Upper == 0 {
		most = 1
	}
	if excess := max(pull-most, -1-pull); excess > noise {
		c.violation = excess
	}
	if sol.Status != network.Optimal {
		return
	}
	value, terms := worth(arc, sol.Dual)
	saving := value - arc.Cost
	if p.whole.Maximize {
		saving = -saving
	}
	// At no more violation, the flow can rise where pull is most, and fall where it is −1.
	near := tolerance.Pull*size + tolerance.FullPull
	if math.Abs(saving) > tolerance.Blur*terms && ((saving > 0 && pull >= most-near) || (saving < 0 && pull <= near-1)) {
		c.cost = math.Abs(saving)
	}
}

// worth returns the product of the arc's column and a vector by node, and the size of its larger term.
func worth(arc *network.Arc, by []float64) (total, size float64) {
	var sent, received float64
	if arc.Tail != network.Outside {
		sent = arc.Take * by[arc.Tail]
	}
	if arc.Head != network.Outside {
		received = arc.Gain * by[arc.Head]
	}
	return sent - received, max(math.Abs(sent), math.Abs(received))
}
