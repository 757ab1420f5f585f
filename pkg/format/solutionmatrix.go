package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/network"
)

// A matrix of flows must fit a worksheet with its names and its sums, and in memory.
const (
	maxMatrixColumns = 1<<14 - 2
	maxMatrixCells   = 1 << 25
)

// flowMatrix has a row for each node that an arc leaves, and a column for each that one reaches.
type flowMatrix struct {
	tails, heads []network.Node
	// flows is by rows, and NaN where there is no arc. Parallel arcs are summed.
	flows []float64
	// received is what arrives, after gains.
	received []float64
}

func (r result) flowMatrix() (*flowMatrix, error) {
	// place is by node, after Outside: first whether it has a row or a column, and then which.
	var place [2][]int
	for side := range place {
		place[side] = make([]int, r.NumNodes()+1)
	}
	if err := r.eachArc(func(a *arcResult) bool {
		place[0][a.Tail+1], place[1][a.Head+1] = 1, 1
		return true
	}); err != nil {
		return nil, err
	}
	m := &flowMatrix{}
	for side, nodes := range [...]*[]network.Node{&m.tails, &m.heads} {
		for i, used := range place[side] {
			if place[side][i] = len(*nodes); used > 0 {
				*nodes = append(*nodes, network.Node(i-1))
			}
		}
	}
	if len(m.heads) > maxMatrixColumns || len(m.tails)*len(m.heads) > maxMatrixCells {
		return nil, fmt.Errorf("a matrix of %d sources and %d destinations is too large: write the flows as a table", len(m.tails), len(m.heads))
	}
	m.flows, m.received = slices.Repeat([]float64{math.NaN()}, len(m.tails)*len(m.heads)), make([]float64, len(m.heads))
	return m, r.eachArc(func(a *arcResult) bool {
		column := place[1][a.Head+1]
		cell := &m.flows[place[0][a.Tail+1]*len(m.heads)+column]
		if math.IsNaN(*cell) {
			*cell = 0
		}
		*cell += a.flow
		m.received[column] += a.Gain * a.flow
		return true
	})
}

// writeMatrix writes the flows with the sources down and the destinations across, what each sends in the last column,
// and what each receives in the last row.
func (r result) writeMatrix(out cells.Writer) error {
	m, err := r.flowMatrix()
	if err != nil {
		return err
	}
	name := func(v network.Node) string { return cmp.Or(r.NodeName(v), "(outside)") }
	headings := []string{"Flow"}
	if r.sol.Relaxation != nil {
		headings[0] = "Flow, RELAXED"
	}
	for _, v := range m.heads {
		headings = append(headings, name(v))
	}
	out.Header("Matrix", append(headings, "Sent"))
	for i, v := range m.tails {
		out.Text(name(v))
		sent := 0.0
		for _, flow := range m.flows[i*len(m.heads):][:len(m.heads)] {
			if math.IsNaN(flow) {
				out.Text("")
			} else {
				out.Number(flow)
				sent += flow
			}
		}
		out.Number(sent)
		out.EndRow()
	}
	if m.heads != nil {
		out.Text("Received")
		for _, amount := range m.received {
			out.Number(amount)
		}
		out.Text("")
		out.EndRow()
	}
	return out.Err()
}
