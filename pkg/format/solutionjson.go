package format

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// solutionVersion rises when a reader of the previous version would misread a solution file.
const solutionVersion = 1

// jsonHead is what a solution file holds before its arrays.
type jsonHead struct {
	Version int `json:"version"`
	Summary
	Warnings []string `json:"warnings,omitempty"`
	// BoundRows is how many entries at the end of node, dual and farkas are rows that became bounds, not nodes.
	BoundRows int `json:"bound_rows,omitempty"`
}

// rowValues gives the entries of node, dual and farkas.
type rowValues interface {
	numRows() int
	rowName(i int) string
	dual(i int) float64
	farkas(i int) float64
}

func (r result) writeJSON(w io.Writer) error {
	head := jsonHead{solutionVersion, Summarize(r.sol), r.Warnings, len(r.boundRows)}
	return writeJSON(w, head, r, r.sol, r.NodeNames, r.nonzeroOnly)
}

func writeJSON(w io.Writer, head jsonHead, rows rowValues, sol *network.Solution, nodeNames []string, nonzeroOnly bool) error {
	start, err := json.Marshal(head)
	if err != nil {
		return err
	}
	out := jsonArrays{text.NewWriter(w)}
	out.Text(string(start[:len(start)-1]))
	out.array("node", rows.numRows(), func(i int) { out.JSONString(rows.rowName(i)) })
	if sol.Status != network.Limit {
		out.arcValues(sol, nonzeroOnly)
	}
	if r, ok := rows.(result); ok {
		r.writeRouteEnds(out)
	}
	if sol.Dual != nil || sol.Status == network.Optimal {
		out.array("dual", rows.numRows(), func(i int) { out.finite("dual", rows.dual(i)) })
	}
	if sol.Farkas != nil {
		out.array("farkas", rows.numRows(), func(i int) { out.finite("farkas", rows.farkas(i)) })
	}
	if sol.Basis != nil {
		out.basis(sol.Basis, nodeNames)
	}
	return out.Text("\n}\n").Flush()
}

// jsonArrays adds arrays to an open JSON object, one to a line.
type jsonArrays struct{ *text.Writer }

func (out jsonArrays) array(key string, n int, entry func(i int)) {
	out.Text(",\n\"").Text(key).Text(`":[`)
	for i := 0; i < n && out.Err() == nil; i++ {
		if i > 0 {
			out.Text(",")
		}
		entry(i)
	}
	out.Text("]")
}

func (out jsonArrays) finite(key string, x float64) {
	if !tolerance.IsFinite(x) {
		out.Fail(fmt.Errorf("the solution has a %s of %v", key, x))
	}
	out.Float(x)
}

// arcValues writes flow and ray: for every arc, or for those that the array "arc" lists.
func (out jsonArrays) arcValues(sol *network.Solution, nonzeroOnly bool) {
	flow, ray := arcColumn{sol.Flow, sol.Support, 0}, arcColumn{sol.Ray, sol.Support, 0}
	count, arc := flow.numArcs(), func(i int) int { return i }
	if nonzeroOnly && sol.Flow != nil {
		listed := nonzeroArcs(sol)
		out.Text(",\n\"arcs\":").Int(count)
		out.array("arc", len(listed), func(i int) { out.Int(listed[i]) })
		count, arc = len(listed), func(i int) int { return listed[i] }
	}
	if sol.Flow != nil || sol.Status == network.Optimal {
		out.array("flow", count, func(i int) { out.finite("flow", flow.at(arc(i))) })
	}
	if sol.Ray != nil {
		out.array("ray", count, func(i int) { out.finite("ray", ray.at(arc(i))) })
	}
}

// basis leaves out the basis's node names where they are those of the array "node".
func (out jsonArrays) basis(b *network.Basis, nodeNames []string) {
	n, e := len(b.Entries), b.Entries
	out.Text(",\n\"basis\":{\"entries\":").Int(n)
	if !slices.Equal(b.NodeNames, nodeNames) && (b.NodeNames != nil || !isNumbered(nodeNames)) {
		out.array("node", len(b.NodeNames), func(v int) { out.JSONString(b.NodeNames[v]) })
	}
	out.array("arc", n, func(i int) { out.Int(e[i].Arc) })
	out.array("tail", n, func(i int) { out.Int(int(e[i].Tail)) })
	out.array("head", n, func(i int) { out.Int(int(e[i].Head)) })
	out.array("state", n, func(i int) { out.Int(int(e[i].State)) })
	out.Text("}")
}

// arcColumn looks up a solution's flow or ray, dense or sparse, at ascending arcs.
type arcColumn struct {
	values  []float64
	support *network.Support
	next    int
}

func (c *arcColumn) numArcs() int {
	if c.support != nil {
		return c.support.NumArcs
	}
	return len(c.values)
}

func (c *arcColumn) at(j int) float64 {
	switch {
	case len(c.values) == 0:
		return 0
	case c.support == nil:
		return c.values[j]
	}
	arcs := c.support.Arcs
	for c.next < len(arcs) && arcs[c.next] < j {
		c.next++
	}
	if c.next < len(arcs) && arcs[c.next] == j {
		return c.values[c.next]
	}
	return 0
}

// nonzeroArcs lists the arcs with flow or a part in the ray.
func nonzeroArcs(sol *network.Solution) []int {
	var arcs []int
	for i, x := range sol.Flow {
		if x == 0 && (sol.Ray == nil || sol.Ray[i] == 0) {
			continue
		}
		if sol.Support != nil {
			i = sol.Support.Arcs[i]
		}
		arcs = append(arcs, i)
	}
	return arcs
}
