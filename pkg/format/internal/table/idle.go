package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/network"
)

// checkIdle refuses a model whose optimum is plainly to do nothing, if that may be because numbers were left out.
func (r *reader) checkIdle() error {
	var left []string
	for _, f := range r.findings {
		if f.numeric && f.role == heading.None && !f.chosen {
			left = append(left, r.target(f))
			f.doubt = "?"
		}
	}
	for _, sheet := range r.sheets {
		for _, hidden := range sheet.Hidden {
			if !slices.Contains(left, hidden) {
				left = append(left, hidden)
			}
		}
	}
	if left = append(left, r.leftOut...); left != nil && !r.choices.lenient && isIdle(r.net) {
		const how = "give --nodes FILE, or --column supply=HEADING and --column demand=HEADING; --column \"ignore=*\" solves it as it is"
		return r.refuse(errors.New("nothing is supplied or demanded, and the numbers of " + quoteAll(left[:min(len(left), 8)]) +
			" were not read: " + how))
	}
	for _, f := range r.findings {
		f.doubt = strings.TrimPrefix(f.doubt, "?")
	}
	return nil
}

// isIdle reports whether no flow at all is feasible and is plainly best: no arc pays, or no flow can start.
func isIdle(net *network.Network) bool {
	pays, open := false, false
	for v, lower := range net.SupplyLower {
		if lower > 0 || net.SupplyUpper[v] < 0 {
			return false
		}
	}
	waiting, next := make([]int32, net.NumNodes()), make([][]network.Node, net.NumNodes())
	for j := range net.Tail {
		arc := net.Arc(j)
		if arc.Lower != 0 {
			return false
		}
		pays = pays || arc.Cost != 0 && (arc.Cost > 0) == net.Maximize
		if open = open || arc.Tail == network.Outside || arc.Gain < 0 || arc.Take <= 0; !open && arc.Head != network.Outside {
			waiting[arc.Head]++
			next[arc.Tail] = append(next[arc.Tail], arc.Head)
		}
	}
	if !pays || open || slices.Max(net.SupplyUpper) > 0 {
		return !pays
	}
	var dry []network.Node // with nothing coming in
	for v, n := range waiting {
		if n == 0 {
			dry = append(dry, network.Node(v))
		}
	}
	for i := 0; i < len(dry); i++ {
		for _, head := range next[dry[i]] {
			if waiting[head]--; waiting[head] == 0 {
				dry = append(dry, head)
			}
		}
	}
	return len(dry) == net.NumNodes()
}
