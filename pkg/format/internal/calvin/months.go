package calvin

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/network"
)

// final is the node that takes what is in storage at the end.
const final = "FINAL"

// Months gathers a solution into CALVIN's tables, which have a row for each date and a column for each key.
type Months struct {
	flow, storage, evaporation, dualNode, dualLower, dualUpper monthTable

	dates map[string]int
	// places holds each node's name and date, taken apart once.
	places []place
}

// place is a node named NAME.YYYY-MM-DD. Without a date, it has the date -1.
type place struct {
	name string
	date int
}

// key is a node, or a link between two. It is put together only once, as a heading.
type key struct{ from, to string }

func (k key) String() string {
	if k.to == "" {
		return k.from
	}
	return k.from + "-" + k.to
}

// monthTable holds a column for each key, indexed by date, and so takes no more room than its file.
type monthTable struct {
	columns map[key]*[]monthCell
	last    key // links come in runs of one key
	column  *[]monthCell
}

type monthCell struct {
	value float64
	piece int32
	// listed says that the model has this key on this date, and hasPiece that piece is set.
	listed, hasPiece bool
}

func (t *monthTable) at(k key, date int) *monthCell {
	if t.column == nil || k != t.last {
		if t.columns == nil {
			t.columns = map[key]*[]monthCell{}
		}
		if t.columns[k] == nil {
			t.columns[k] = new([]monthCell)
		}
		t.last, t.column = k, t.columns[k]
	}
	if missing := date + 1 - len(*t.column); missing > 0 {
		*t.column = append(*t.column, make([]monthCell, missing)...)
	}
	c := &(*t.column)[date]
	c.listed = true
	return c
}

// maxMonthCells refuses names whose dates and keys would make tables far larger than the model.
const maxMonthCells = 1 << 26

// NewMonths starts the tables with the duals of the nodes.
func NewMonths(nodes *network.Nodes, duals []float64) (*Months, error) {
	m := &Months{dates: map[string]int{}, places: make([]place, nodes.NumNodes())}
	names := map[string]bool{}
	for v := range m.places {
		name, date, dated := cutDate(nodes.NodeName(network.Node(v)))
		if m.places[v] = (place{name, -1}); dated {
			if _, known := m.dates[date]; !known {
				m.dates[date] = len(m.dates)
			}
			m.places[v].date, names[name] = m.dates[date], true
		}
	}
	switch {
	case len(m.dates) == 0:
		return nil, errors.New("tables of months need nodes that are named NAME.YYYY-MM-DD")
	case len(m.dates) > maxMonthCells/len(names):
		return nil, errors.New("the nodes have too many names and dates for tables of months")
	}
	for v, dual := range duals {
		if p := m.places[v]; p.date >= 0 {
			m.dualNode.at(key{from: p.name}, p.date).value = dual
		}
	}
	return m, nil
}

func cutDate(node string) (name, date string, dated bool) {
	const shape = ".0000-00-00"
	start := len(node) - len(shape)
	if start < 1 {
		return node, "", false
	}
	for i := range len(shape) {
		if c := node[start+i]; c != shape[i] && (shape[i] != '0' || c < '0' || c > '9') {
			return node, "", false
		}
	}
	return node[:start], node[start+1:], true
}

// Add adds a link under the date of its tail. A link with an end that has no date is left out, unless it ends at FINAL.
func (m *Months) Add(arc network.Arc, piece int, flow, reducedCost float64) {
	if arc.Tail == network.Outside || arc.Head == network.Outside {
		return
	}
	tail, head := m.places[arc.Tail], m.places[arc.Head]
	if tail.date < 0 || (head.date < 0 && head.name != final) {
		return
	}
	k := key{from: tail.name}
	if head.date < 0 || head.name == tail.name {
		m.storage.at(k, tail.date).value += arc.Gain * flow
		m.evaporation.at(k, tail.date).value += (arc.Take - arc.Gain) * flow
	} else {
		k.to = head.name
		m.flow.at(k, tail.date).value += arc.Gain * flow
	}
	// Of a link in pieces, the first piece holds it at its lower bound, and the last at its upper.
	if c := m.dualLower.at(k, tail.date); !c.hasPiece || int32(piece) < c.piece {
		*c = monthCell{max(reducedCost, 0), int32(piece), true, true}
	}
	if c := m.dualUpper.at(k, tail.date); !c.hasPiece || int32(piece) >= c.piece {
		*c = monthCell{min(reducedCost, 0), int32(piece), true, true}
	}
}

// Each calls visit with the name of each table and a function that writes it, and returns the first error.
func (m *Months) Each(visit func(name string, write func(cells.Writer)) error) error {
	names := [...]string{"flow", "storage", "evaporation", "dual_node", "dual_lower", "dual_upper"}
	for i, t := range [...]*monthTable{&m.flow, &m.storage, &m.evaporation, &m.dualNode, &m.dualLower, &m.dualUpper} {
		if err := visit(names[i], func(out cells.Writer) { m.write(out, names[i], t) }); err != nil {
			return err
		}
	}
	return nil
}

// write leaves out the dates on which the table has nothing.
func (m *Months) write(out cells.Writer, name string, t *monthTable) {
	keys := slices.SortedFunc(maps.Keys(t.columns), func(a, b key) int { return strings.Compare(a.String(), b.String()) })
	headings, columns := []string{"date"}, make([][]monthCell, len(keys))
	for i, k := range keys {
		headings, columns[i] = append(headings, k.String()), *t.columns[k]
	}
	out.Header(name, headings)
	for _, date := range slices.Sorted(maps.Keys(m.dates)) {
		row := m.dates[date]
		if !slices.ContainsFunc(columns, func(column []monthCell) bool { return row < len(column) && column[row].listed }) {
			continue
		}
		out.Text(date)
		for _, column := range columns {
			if row < len(column) {
				out.Number(column[row].value)
			} else {
				out.Number(0)
			}
		}
		out.EndRow()
	}
}
