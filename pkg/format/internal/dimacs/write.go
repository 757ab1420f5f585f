package dimacs

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// leastLoopEntry is the smallest coefficient that survives being written as 1 − gain, to within 2e-15.
const leastLoopEntry = 1.0 / 16

// Write writes "p min" if the network has no gains, and otherwise "p gmin", unless pureOnly forbids that.
func Write(out *text.Writer, src *build.Source, pureOnly bool) error {
	arcs, pure, err := survey(src)
	if err != nil {
		return err
	}
	slacks := slackLoops(src)
	kind := "gmin"
	if pure = pure && len(slacks) == 0; pure {
		kind = "min"
	} else if pureOnly {
		return errors.New("a .min file cannot hold gains, inequalities or arcs with one end: name the file .gmin")
	}
	for v, name := range src.NodeNames {
		if number := strconv.Itoa(v + 1); name != number {
			src.Notef("DIMACS numbers the nodes: their names are in comments")
			out.Text("c node ").Text(number).Text(" ").JSONString(name).Text("\n")
		}
	}
	out.Text("p ").Text(kind).Text(" ").Int(max(src.NumNodes(), min(arcs, 1))).Text(" ").Int(arcs + len(slacks)).Text("\n")
	for v, lower := range src.SupplyLower {
		if supply := anchor(lower, src.SupplyUpper[v]); supply != 0 {
			out.Text("n ").Int(v + 1).Text(" ").Float(supply).Text("\n")
		}
	}
	for _, arc := range src.All {
		if out.Err() != nil {
			break
		}
		arc, _ = restate(arc)
		writeArc(out, arc, pure)
	}
	for _, arc := range slacks {
		writeArc(out, arc, pure)
	}
	return nil
}

// survey counts the arcs, and refuses what DIMACS cannot say.
func survey(src *build.Source) (arcs int, pure bool, err error) {
	switch {
	case src.Maximize:
		return 0, false, errors.New("DIMACS cannot maximise: use MPS, LP, JSON, a table or .gfn")
	case src.Offset != 0:
		return 0, false, errors.New("DIMACS cannot hold the objective's constant: use MPS, LP, JSON or .gfn")
	}
	pure = true
	rescaled, named := 0, false
	for j, given := range src.All {
		arc, scale := restate(given)
		if scale != 1 {
			rescaled++
			if !tolerance.IsFinite(arc.Cost) || !tolerance.IsFinite(arc.Gain) || infinities(arc) != infinities(given) {
				return 0, false, fmt.Errorf("arc %d: its numbers overflow when its flow is measured at the tail, as DIMACS needs", j+1)
			}
		}
		arcs, pure, named = arcs+1, pure && arc.Gain == 1, named || given.Name != ""
	}
	if rescaled > 0 {
		src.Warnf("DIMACS measures flow as it leaves the tail, so the flow of %d arcs is in other units; the optimum is the same", rescaled)
	}
	if named {
		src.Notef("DIMACS numbers the arcs: their names are left out")
	}
	return arcs, pure, nil
}

func infinities(arc network.Arc) int {
	n := 0
	for _, bound := range [...]float64{arc.Lower, arc.Upper} {
		if !tolerance.IsFinite(bound) {
			n++
		}
	}
	return n
}

// restate returns the same column with a take of 1 and a node at each end. Its flow is scale times the given one's.
func restate(arc network.Arc) (restated network.Arc, scale float64) {
	if arc.Take == 1 && arc.Tail != network.Outside && arc.Head != network.Outside {
		return arc, 1
	}
	scale = 1
	switch entries := build.Entries(make([]build.Entry, 0, 2), arc); len(entries) {
	case 0:
		loop := max(arc.Tail, arc.Head, 0)
		arc.Tail, arc.Head, arc.Gain = loop, loop, 1
	case 1:
		e := entries[0]
		if math.Abs(e.Value) < leastLoopEntry {
			scale = math.Abs(e.Value)
		}
		arc.Tail, arc.Head, arc.Gain = e.Node, e.Node, 1-e.Value/scale
	default:
		scale = arc.Take
		arc.Gain /= scale
	}
	lower, upper := arc.Lower*scale, arc.Upper*scale
	arc.Take, arc.Cost, arc.Lower, arc.Upper = 1, arc.Cost/scale, min(lower, upper), max(lower, upper)
	return arc, scale
}

// anchor is the fixed supply that stands for a range, beside the node's slack loop.
func anchor(lower, upper float64) float64 {
	switch {
	case lower == upper, tolerance.IsFinite(lower) && !tolerance.IsFinite(upper):
		return lower
	case !tolerance.IsFinite(lower) && tolerance.IsFinite(upper):
		return upper
	}
	return 0
}

// slackLoops returns a loop for each node whose supply is a range, which disposes of the difference from the anchor.
func slackLoops(src *build.Source) []network.Arc {
	var loops []network.Arc
	for v, lower := range src.SupplyLower {
		if upper := src.SupplyUpper[v]; lower != upper {
			supply := anchor(lower, upper)
			loops = append(loops, network.NewArc(network.Node(v), network.Node(v), 0).WithGain(0).WithBounds(supply-upper, supply-lower))
		}
	}
	if loops != nil {
		src.Warnf("DIMACS has no inequalities, so %d nodes each got a loop for their slack, after the other arcs", len(loops))
	}
	return loops
}

func writeArc(out *text.Writer, arc network.Arc, pure bool) {
	if pure && arc.Lower >= 0 && math.IsInf(arc.Upper, 1) {
		arc.Upper = -1 // LEMON cannot read "inf"
	}
	out.Text("a ").Int(int(arc.Tail) + 1).Text(" ").Int(int(arc.Head) + 1).Text(" ")
	out.Float(arc.Lower).Text(" ").Float(arc.Upper).Text(" ").Float(arc.Cost)
	if !pure {
		out.Text(" ").Float(arc.Gain)
	}
	out.Text("\n")
}
