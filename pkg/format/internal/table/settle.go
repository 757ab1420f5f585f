package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// traffic says whether arcs leave a node, and whether any reach it. A loop does both.
type traffic struct{ sends, receives bool }

func (r *reader) traffic() []traffic {
	all := make([]traffic, r.net.NumNodes()+1)
	for j, tail := range r.net.Tail {
		head := r.net.Head[j]
		all[tail+1].sends, all[head+1].receives = true, true
	}
	return all[1:]
}

// settle gives the nodes their supplies, which may depend on the arcs.
func (r *reader) settle() error {
	r.partNamesakes()
	traffic := r.traffic()
	if err := r.placeCapacities(traffic); err != nil {
		return err
	}
	if err := r.checkMargins(traffic); err != nil {
		return err
	}
	r.allowSurplus()
	for v := range r.listed {
		r.net.SupplyLower[v], r.net.SupplyUpper[v] = r.listed[v].net()
	}
	r.warnOfMisspelling(traffic)
	r.addNodeCosts(traffic)
	r.limitThroughputs()
	return nil
}

// addTwin adds a node that is named after v.
func (r *reader) addTwin(v network.Node, suffix string) network.Node {
	label := r.net.NodeNames[v] + suffix
	for _, taken := r.byName[label]; taken; _, taken = r.byName[label] {
		label += "'"
	}
	return r.addNode(label)
}

func redirect(ends []network.Node, twins map[network.Node]network.Node) {
	for j := 0; j < len(ends) && len(twins) > 0; j++ {
		if twin, has := twins[ends[j]]; has {
			ends[j] = twin
		}
	}
}

// partNamesakes deals with a name that is both among the sources and among the destinations. Plant 1 and customer 1 are
// two nodes, as a route between them shows. A town that both makes and uses is one.
func (r *reader) partNamesakes() {
	var namesakes []network.Node
	distinct := false
	for v, l := range r.listed {
		if l.supplier == nil || l.consumer == nil || l.supplier == l.consumer {
			continue
		}
		namesakes = append(namesakes, network.Node(v))
		if l.supplier.matrix != nil {
			distinct = distinct || !l.supply.isZero() && !l.demand.isZero()
		} else {
			distinct = distinct || isFigure(r.net.NodeNames[v]) && cells.Key(l.supplier.keyHeading()) != cells.Key(l.consumer.keyHeading())
		}
	}
	for j := 0; j < r.net.NumArcs() && namesakes != nil && !distinct; j++ {
		_, isNamesake := slices.BinarySearch(namesakes, r.net.Tail[j])
		distinct = isNamesake && r.net.Tail[j] == r.net.Head[j] && (r.net.Cost[j] != 0 || r.matrices == nil)
	}
	var names text.Tally
	twins := map[network.Node]network.Node{}
	for _, v := range namesakes {
		if l := r.listed[v]; distinct {
			twins[v] = r.addTwin(v, " (demand)")
			r.listed = append(r.listed, make([]listing, r.net.NumNodes()-len(r.listed))...)
			r.listed[twins[v]] = listing{balance: balance{demand: l.demand}, consumer: l.consumer, last: l.last}
			r.listed[v].demand, r.listed[v].consumer = amount{}, nil
		} else if l.supply.isZero() || l.demand.isZero() {
			continue
		}
		names.Add(r.net.NodeNames[v])
	}
	if redirect(r.net.Head, twins); distinct {
		r.log.Notef(`these names are each of a source and of a destination, which is called "NAME (demand)": %s`, &names)
	} else if names.Count > 0 {
		r.log.Warnf("these nodes have both a supply and a demand, and meet their own at no cost: %s", &names)
	}
}

// placeCapacities makes a node's capacity the most that it supplies, takes or passes on, as its arcs show.
func (r *reader) placeCapacities(traffic []traffic) error {
	for i := range r.extras {
		e := &r.extras[i]
		if e.role != heading.Capacity {
			continue
		}
		l, way := &r.listed[e.node], traffic[e.node]
		limit, idle := amount{high: e.value, given: true}, l.supply.isZero() && l.demand.isZero()
		switch {
		case e.value == 0 && !(way.sends && way.receives):
		case !way.receives && l.supply.isZero():
			l.supply, l.supplier = limit, e.table
		case !way.sends && idle:
			l.demand, l.consumer = limit, e.table
		case way.sends && heading.OfNodes(e.table.keyHeading()).Tier == heading.Middle:
			e.role = heading.Throughput
		case way.sends && l.supply.isZero() && heading.OfNodes(e.table.keyHeading()).Tier == heading.Producer && !r.isFed(e.node):
			l.supply, l.supplier = limit, e.table
		default:
			target := e.table.spot(e.table.column[heading.Capacity]).String()
			return r.refuse(e.table.sheet.At(e.line,
				fmt.Errorf("%s may be the most that %s supplies, or the most that passes through it: give %s or %s or %s",
					text.Quote(e.table.headings[e.table.column[heading.Capacity]]), text.Quote(r.net.NodeNames[e.node]),
					flag("max_supply", target), flag("throughput", target), flag(ignore, target))))
		}
	}
	return nil
}

// isFed reports whether another table gives supplies, which a plant might only process.
func (r *reader) isFed(v network.Node) bool {
	own := r.listed[v].last
	return slices.ContainsFunc(r.nodes, func(t *table) bool { return t != own && r.sideOfList(t) != heading.Demand })
}

// checkMargins refuses a source or a destination of a matrix that has no figure, since a blank might be none or no limit.
func (r *reader) checkMargins(traffic []traffic) error {
	for _, m := range r.matrices {
		for _, a := range [...]axis{m.sources, m.sources.other()} {
			nodes, side := m.using(a, forNode), map[bool]string{true: "supply", false: "demand"}[a == m.sources]
			for _, l := range nodes {
				v, known := r.known(l.label)
				if !known || m.finding.role > heading.Profit || m.finding.role == heading.None || traffic[v].sends == traffic[v].receives ||
					int(v) < len(r.listed) && (r.listed[v].supply.given || r.listed[v].demand.given || r.listed[v].last.matrix == nil) {
					continue
				}
				err := fmt.Errorf("%s has no %s: write 0 or inf if that is meant, or give %s", text.Quote(l.label), side, flag(ignore, l.spot.String()))
				if crossing := m.lines[a.other()]; len(m.using(a.other(), forMargin)) == 0 && len(r.tables) == len(r.matrices) {
					last := crossing[len(crossing)-1]
					err = fmt.Errorf("the matrix has no %s: add a last %s headed so, or if %s holds it, give %s", side,
						[...]string{"column", "row"}[a], text.Quote(last.label), flag(side, last.spot.String()))
					r.offerMargins(m)
				}
				return r.refuse(m.sheet.At(l.spot.line, err))
			}
		}
	}
	return nil
}

// offerMargins lets the user make margins of the last row and column.
func (r *reader) offerMargins(m *matrix) {
	for _, a := range [...]axis{across, down} {
		if last := m.lines[a][len(m.lines[a])-1]; last.use == forNode {
			r.findings = append(r.findings, &finding{table: m.table, kind: ofNodes, heading: last.label, spot: last.spot, doubt: "?"})
		}
	}
}

// allowSurplus lets supplies that are listed apart from the demands, or as available, stay unused, as in the transportation problem.
// Arcs to the outside show that the model has its own way to be rid of them.
func (r *reader) allowSurplus() {
	apart := map[*table]bool{}
	for _, t := range r.nodes {
		apart[t] = r.sideOfList(t) == heading.Supply || t.of(heading.Supply).Optional
	}
	supplied, least, most := 0.0, 0.0, 0.0
	for _, l := range r.listed {
		if l.supply.low < 0 && l.supply.bare || l.demand.high < 0 {
			return
		}
		supplied, least, most = supplied+l.supply.high, least+max(l.demand.low, 0), most+l.demand.high
	}
	const rounding = 1e-14 // of sums of decimals that are equal on paper
	pure := r.net.Gain == nil && r.net.Take == nil
	if most == 0 || least == 0 && !r.net.Maximize || pure && supplied <= least*(1+rounding) ||
		slices.Contains(r.net.Head, network.Outside) || slices.Contains(r.net.Tail, network.Outside) {
		return
	}
	relaxed := false
	for v := range r.listed {
		if l := &r.listed[v]; apart[l.supplier] && l.supply.bare && l.supply.low > 0 {
			l.supply.low, relaxed = 0, true
		}
	}
	if relaxed && pure && !math.IsInf(supplied, 0) {
		r.log.Notef("the supplies come to %s and the demands to %s, so supply may stay unused", number.String(supplied), number.String(least))
	} else if relaxed {
		r.log.Notef("supply beyond what the demands need may stay unused")
	}
}

// addNodeCosts charges a node's cost on what it sends or, if it sends nothing, on what it receives.
func (r *reader) addNodeCosts(traffic []traffic) {
	costs := map[network.Node]float64{}
	for _, e := range r.extras {
		if e.role == heading.Cost && r.routes[0].has(heading.Profit) {
			costs[e.node] -= e.value
		} else if e.role == heading.Cost {
			costs[e.node] += e.value
		}
	}
	for j := 0; j < r.net.NumArcs() && len(costs) > 0; j++ {
		arc := r.net.Arc(j)
		if r.net.Cost[j] += costs[arc.Tail] * arc.Take; arc.Head != network.Outside && !traffic[arc.Head].sends {
			r.net.Cost[j] += costs[arc.Head] * arc.Gain
		}
	}
}

// limitThroughputs parts each node with such a limit in two, with an arc between that carries all that it handles.
func (r *reader) limitThroughputs() {
	twins := map[network.Node]network.Node{}
	var links []network.Arc
	var names text.Tally
	for _, e := range r.extras {
		if _, parted := twins[e.node]; e.role != heading.Throughput || math.IsInf(e.value, 1) || parted {
			continue
		}
		v, out := e.node, r.addTwin(e.node, " (out)")
		if lower, upper := r.net.SupplyLower, r.net.SupplyUpper; upper[v] <= 0 {
			lower[v], upper[v], lower[out], upper[out] = 0, 0, lower[v], upper[v]
		}
		twins[v], links = out, append(links, network.NewArc(v, out, 0).WithBounds(0, e.value))
		names.Add(r.net.NodeNames[v])
	}
	redirect(r.net.Tail, twins)
	for _, link := range links {
		r.net.AddArc(link)
	}
	if names.Count > 0 {
		r.log.Notef(`what passes through these nodes is limited by an arc to "NAME (out)", after the other arcs: %s`, &names)
	}
}
