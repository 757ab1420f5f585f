package presolve

import "math"

// mostColumns is the most columns that a node may have to be merged away. It bounds the work on each.
const mostColumns = 64

// spoke is a column as seen from a node, measured by what the node sends into it.
type spoke struct {
	column             int32
	entry              float64 // the column's entry in the node's row
	cost               float64
	flow, lower, upper float64
}

// room returns how far the spoke can move up (+1) or down (−1).
func (s *spoke) room(way float64) float64 {
	if way > 0 {
		return s.upper - s.flow
	}
	return s.flow - s.lower
}

// move moves the spoke, and lands exactly on the bound if it gets within rounding of it.
func (s *spoke) move(way, amount float64) {
	switch {
	case amount < s.room(way)*(1-1e3*rounding):
		s.flow += way * amount
	case way > 0:
		s.flow = s.upper
	default:
		s.flow = s.lower
	}
}

// bundle is the parallel columns from a node to one neighbour, cheapest first. Together they act as one arc with
// a convex, piecewise linear cost.
type bundle struct {
	neighbour int32
	// gain is what the neighbour receives per unit sent; 0 if it is the outside.
	gain   float64
	spokes []spoke
	store  [mostColumns]spoke
}

func (b *bundle) add(s spoke) {
	k := len(b.spokes)
	for b.spokes = b.store[:k+1]; k > 0 && b.spokes[k-1].cost > s.cost; k-- {
		b.spokes[k] = b.spokes[k-1]
	}
	b.spokes[k] = s
}

// marginal returns the spoke on which it is cheapest to move up or down, or nil if none can.
func (b *bundle) marginal(way float64) *spoke {
	for k := range b.spokes {
		if way < 0 {
			k = len(b.spokes) - 1 - k
		}
		if b.spokes[k].room(way) > 0 {
			return &b.spokes[k]
		}
	}
	return nil
}

// push changes what the bundle carries in the cheapest way, and returns the part that does not fit.
func (b *bundle) push(amount float64) float64 {
	way, left := math.Copysign(1, amount), math.Abs(amount)
	for left > 1e3*rounding*math.Abs(amount) {
		s := b.marginal(way)
		if s == nil {
			return way * left
		}
		step := min(left, s.room(way))
		s.move(way, step)
		left -= step
	}
	return 0
}

// sortOut shifts flow from costly spokes to cheap ones. It returns false if there is no end to that.
func (b *bundle) sortOut() bool {
	for len(b.spokes) > 1 {
		up, down := b.marginal(1), b.marginal(-1)
		if up == nil || down == nil || up.cost >= down.cost {
			break
		}
		if math.IsInf(exchange(up, down), 0) {
			return false
		}
	}
	return true
}

// exchange moves flow from one spoke to another until either is at a bound, and returns how much.
func exchange(up, down *spoke) float64 {
	amount := min(up.room(1), down.room(-1))
	up.move(1, amount)
	down.move(-1, amount)
	return amount
}

// inside returns a spoke that is at neither bound, or nil.
func (b *bundle) inside() *spoke {
	for k := range b.spokes {
		if s := &b.spokes[k]; s.lower < s.flow && s.flow < s.upper {
			return s
		}
	}
	return nil
}

// star is a node with at most two bundles.
type star struct {
	bundles [2]bundle
}

func (s *star) reset() {
	s.bundles[0].spokes, s.bundles[1].spokes = nil, nil
}

// add puts column j, which has an end at v, in its bundle, carrying flow. It returns false if that would be
// a third bundle.
func (s *star) add(v, j int32, c *column, flow float64) bool {
	neighbour, entry, neighbourEntry := c.at(v)
	gain := -neighbourEntry / entry
	for k := range s.bundles {
		b := &s.bundles[k]
		if b.spokes == nil {
			b.neighbour, b.gain = neighbour, gain
		}
		if b.neighbour == neighbour && math.Abs(b.gain-gain) <= rounding/16*math.Abs(gain) {
			sp := spoke{column: j, entry: entry, cost: c.cost / entry, flow: flow * entry, lower: c.lower * entry, upper: c.upper * entry}
			if entry < 0 {
				sp.lower, sp.upper = sp.upper, sp.lower
			}
			b.add(sp)
			return true
		}
	}
	return false
}

// balance finds a vertex at which the node sends its supply and each bundle is sorted out, if there is one.
func (s *star) balance(supply float64) bool {
	a, b := &s.bundles[0], &s.bundles[1]
	if !a.sortOut() || !b.sortOut() {
		return false
	}
	size := math.Abs(supply)
	for k := range s.bundles {
		for _, sp := range s.bundles[k].spokes {
			supply, size = supply-sp.flow, max(size, math.Abs(sp.flow))
		}
	}
	if math.Abs(supply) > rounding*size && math.Abs(b.push(a.push(supply))) > rounding*size {
		return false
	}
	up, down := a.inside(), b.inside()
	if up == nil || down == nil {
		return true
	}
	if min(up.room(1), down.room(-1)) > min(up.room(-1), down.room(1)) {
		up, down = down, up
	}
	return !math.IsInf(exchange(up, down), 0)
}

// columnFlow returns the spoke's flow in its column's own units, exactly if it is at a bound.
func (s *spoke) columnFlow(c *column) float64 {
	switch s.flow {
	case c.lower * s.entry:
		return c.lower
	case c.upper * s.entry:
		return c.upper
	}
	return s.flow / s.entry
}
