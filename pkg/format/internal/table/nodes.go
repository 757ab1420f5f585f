package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// outside stands at the end of an arc that has no node there. An empty cell is more likely a mistake.
const outside = "(outside)"

// listing is what the tables of nodes say of one.
type listing struct {
	balance
	// supplier and consumer are the tables that gave each side, and last is the latest that had the node.
	supplier, consumer, last *table
}

// extra is a figure of a node that is neither its supply nor its demand.
type extra struct {
	node  network.Node
	role  heading.Role
	value float64
	table *table
	line  int
}

// withoutPointZero turns "7.0" into "7". pandas writes whole numbers so in a column that has a gap.
func withoutPointZero(label string) string {
	if whole, found := strings.CutSuffix(label, ".0"); found && whole != "" && strings.Trim(whole[1:], "0123456789") == "" &&
		(isDigit(whole[0]) || whole[0] == '-') {
		return whole
	}
	return label
}

// fold gives the names that are alike one spelling.
func fold(label string) string { return strings.ToLower(withoutPointZero(norm.NFC.String(label))) }

// known returns the node with this name, or with this number however it is written.
func (r *reader) known(label string) (network.Node, bool) {
	v, found := r.byName[label]
	if whole := withoutPointZero(label); !found && label != "" && isDigit(label[len(label)-1]) {
		if v, found = r.byName[whole]; !found && r.hasPointZero {
			v, found = r.byName[label+".0"]
		}
	}
	return v, found
}

func (r *reader) addNode(label string) network.Node {
	label = strings.Clone(label) // so that the file's text can be freed
	v := r.net.AddNode(label, 0)
	r.byName[label], r.hasPointZero = v, r.hasPointZero || withoutPointZero(label) != label
	if lower := strings.ToLower(label); lower != label {
		r.byLowerName[lower] = v
	}
	return v
}

// end returns the node at an end of an arc. One that is in no table of nodes has no supply.
func (r *reader) end(t *table, row cells.Row, role heading.Role) (network.Node, error) {
	label := t.cell(row, role)
	if v, known := r.byName[label]; known {
		return v, nil
	}
	label = norm.NFC.String(label)
	if v, known := r.known(label); known {
		if !r.aliases && label != r.net.NodeNames[v] {
			r.aliases = true
			r.log.Notef("read %s as the node %s, and others likewise", text.Quote(label), text.Quote(r.net.NodeNames[v]))
		}
		return v, nil
	}
	switch {
	case label == "" || label == nested && t.exact:
		return 0, fmt.Errorf("there is no node under %s (an arc with one end has %s there)", text.Quote(t.headings[t.column[role]]), outside)
	case label == cells.Uncalculated || isSheetError(label):
		return 0, t.badCell(row, t.column[role], errors.New("is no name"))
	case strings.EqualFold(label, outside):
		return network.Outside, nil
	}
	if err := r.checkCase(label); err != nil {
		return 0, err
	}
	return r.addNode(label), nil
}

// checkCase refuses a new name that is another in a different letter case.
func (r *reader) checkCase(label string) error {
	lower := strings.ToLower(label)
	v, similar := r.byLowerName[lower]
	if !similar && lower != label {
		v, similar = r.byName[lower]
	}
	if similar {
		both := text.Quote(label) + " and " + text.Quote(r.net.NodeName(v))
		return fmt.Errorf("the nodes %s differ only in letter case: spell them alike, or list both in the table of nodes", both)
	}
	return nil
}

func (r *reader) readNodes(t *table) error {
	return t.eachRow(func(row cells.Row) error {
		label := norm.NFC.String(t.cell(row, heading.Name))
		if r.isNoNode(t, row, label) {
			return nil
		}
		v, known := r.byName[label]
		if !known && len(r.nodes) > 1 {
			v, known = r.known(label)
		}
		switch {
		case label == "":
			return errors.New("the node has no name")
		case label == cells.Uncalculated || isSheetError(label):
			return t.badCell(row, t.column[heading.Name], errors.New("is no name"))
		case strings.EqualFold(label, outside):
			return fmt.Errorf("%s is not a node, and can have no supply", outside)
		case known && r.listed[v].last == t && !t.repeats:
			return fmt.Errorf("the node %s is listed twice", text.Quote(label))
		case !known:
			if err := r.checkCase(label); err != nil && r.listed[r.similar(label)].last != t {
				return err
			}
			v, r.listed = r.addNode(label), build.Append(r.listed, listing{})
		}
		b, err := r.balanceOf(t, row)
		if err == nil {
			err = r.listed[v].add(b, t, label)
		}
		return cmp.Or(err, build.CheckBounds(b.net()), r.readExtras(t, row, v))
	})
}

func (r *reader) similar(label string) network.Node {
	if v, found := r.byLowerName[strings.ToLower(label)]; found {
		return v
	}
	return r.byName[strings.ToLower(label)]
}

// isNoNode reports whether a row of a table of nodes is a sum, a footnote or a remark beside the table.
func (r *reader) isNoNode(t *table, row cells.Row, label string) bool {
	switch {
	case t.exact:
		return false
	case t.repeats:
		return label == "" || strings.EqualFold(label, outside) || !r.touched(label)
	case label == "" && t.isIdle(row):
		return true
	}
	first := row.Cells[firstFilled(row.Cells)]
	if isTotal(first) && !r.touched(label) && !r.touched(first) {
		r.log.Notef("ignored the row %s at %s %d, which no arc touches", text.Quote(first), t.sheet.Place, row.Line)
		return true
	}
	if strings.ContainsAny(first, " *") && isFootnote(row) && !r.touched(label) {
		r.log.Notef("ignored the footnote at %s %d", t.sheet.Place, row.Line)
		return true
	}
	return false
}

// isIdle reports whether a row is blank in every column that is read.
func (t *table) isIdle(row cells.Row) bool {
	for role := heading.Name; role < heading.NumRoles; role++ {
		if t.cell(row, role) != "" {
			return false
		}
	}
	return true
}

// add takes a row's balance. Two tables may each give one side of a node, and two matrices may repeat a margin.
func (l *listing) add(b balance, t *table, label string) error {
	l.last = t
	for _, side := range [...]struct {
		have *amount
		from **table
		more amount
	}{{&l.supply, &l.supplier, b.supply}, {&l.demand, &l.consumer, b.demand}} {
		have, more, earlier := side.have, side.more, *side.from
		mayRepeat := earlier != nil && (t.repeats || t.matrix != nil || earlier.matrix != nil)
		switch {
		case !more.given:
		case !have.given, mayRepeat && have.bare && (have.low == more.low || have.high == more.high) && !more.bare:
			*have, *side.from = more, t
		case mayRepeat && (*have == more || more.bare && !have.bare && (have.low == more.low || have.high == more.high)):
		case earlier == t:
			return fmt.Errorf("the node %s has another amount in an earlier row", text.Quote(label))
		default:
			return fmt.Errorf("the node %s is listed twice: it is also in the table at %s %d. To leave this table out, give %s",
				text.Quote(label), earlier.sheet.Place, earlier.first, flag(ignore, t.original().whole()))
		}
	}
	return nil
}

func (t *table) original() *table {
	if t.matrix != nil {
		return t.matrix.table
	}
	return t
}

func (r *reader) readExtras(t *table, row cells.Row, v network.Node) error {
	for _, role := range [...]heading.Role{heading.Capacity, heading.Throughput, heading.Cost} {
		x, err := r.number(t, row, role, math.NaN())
		switch {
		case err != nil:
			return err
		case math.IsNaN(x):
			continue
		case role == heading.Cost:
			err = build.CheckFinite("cost", x)
		default:
			err = build.CheckBounds(0, x)
		}
		if err != nil {
			return err
		}
		r.extras = append(r.extras, extra{v, role, x, t, row.Line})
	}
	return nil
}
