package format

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/calvin"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/network"
)

// Model is a network with what its file said besides. The writers of solutions need both, to report in the
// file's own terms. For a network built in code, use &Model{Network: net}.
type Model struct {
	*network.Network
	// Format is the format that was read.
	Format Format
	// Warnings say where the network may differ from what the file's author meant.
	Warnings []string
	// Notes say what was left out, such as the columns of a table that have no meaning.
	Notes []string
	// Columns say which column of the tables was read as what.
	Columns []Column
	// Stream, if set, stands in for Network.Arcs when the arcs are too many to hold. It calls visit on every
	// run of arcs in order, with the index of the run's first arc, and returns the first error.
	Stream func(visit func(first int, arcs *network.Arcs) error) error
	// StreamedArcs is the number of arcs in Stream.
	StreamedArcs int

	links     *calvin.Links     // of a CALVIN file
	boundRows []linear.BoundRow // of MPS and LP
	disguise  *linear.Disguise  // likewise
	isMatrix  bool              // of tables: a matrix gave the routes
	origin    *origin           // of a Program, or .nl
}

// CountArcs returns the number of arcs, held or streamed.
func (m *Model) CountArcs() int {
	if m.Store != nil {
		return m.Store.Count()
	}
	return max(m.NumArcs(), m.StreamedArcs)
}

// DescribeViolation says what a relaxed solution breaks, by name. The model may be nil, and then gives numbers.
func (m *Model) DescribeViolation(v network.Violation) string {
	amount := strconv.FormatFloat(math.Abs(v.Amount), 'g', 10, 64)
	switch {
	case v.Arc == network.Slack && v.Amount > 0:
		return fmt.Sprintf("node %s sends %s more, or receives that much less, than it should", m.nodeLabel(v.Node), amount)
	case v.Arc == network.Slack:
		return fmt.Sprintf("node %s sends %s less, or receives that much more, than it should", m.nodeLabel(v.Node), amount)
	case v.Amount > 0:
		return fmt.Sprintf("arc %s is %s above its upper bound", m.arcLabel(v.Arc), amount)
	}
	return fmt.Sprintf("arc %s is %s below its lower bound", m.arcLabel(v.Arc), amount)
}

func (m *Model) nodeLabel(v network.Node) string {
	if m == nil || v < 0 || int(v) >= m.NumNodes() {
		return "number " + strconv.Itoa(int(v)+1)
	}
	return m.NodeName(v)
}

func (m *Model) arcLabel(j int) string {
	if m == nil || j < 0 || j >= m.NumArcs() {
		return "number " + strconv.Itoa(j+1)
	}
	arc := m.Arc(j)
	tail, head := m.endNames(j, arc)
	switch {
	case arc.Name != "":
		return arc.Name
	case m.links != nil:
		return fmt.Sprintf("%s→%s (k=%d)", tail, head, m.links.Piece(j))
	}
	return fmt.Sprintf("%d (%s→%s)", j+1, tail, head)
}

// endNames names the ends of arc j. An end that is Outside is "", except in CALVIN.
func (m *Model) endNames(j int, arc network.Arc) (tail, head string) {
	if m.links != nil {
		return m.links.EndNames(&m.Nodes, j, arc)
	}
	return m.NodeName(arc.Tail), m.NodeName(arc.Head)
}
