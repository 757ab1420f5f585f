package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// sense is how a node's supply or demand is to be met.
type sense uint8

const (
	exactly sense = iota
	orLess
	orMore
)

// cutSense takes "at most" or the like off the start of a cell.
func cutSense(cell string) (s sense, rest string, found bool) {
	if cell == "" || (cell[0] >= '-' && cell[0] <= '9') {
		return exactly, cell, false
	}
	spellings := [...][]string{
		exactly: {"exactly", "exact", "equals", "equal", "fixed", "eq", "==", "="},
		orLess:  {"at most", "atmost", "up to", "no more than", "maximum", "max", "leq", "le", "<=", "≤", "<"},
		orMore:  {"at least", "atleast", "no less than", "minimum", "min", "geq", "ge", ">=", "≥", ">"},
	}
	for s, words := range spellings {
		for _, word := range words {
			if len(cell) >= len(word) && strings.EqualFold(spaced(cell[:len(word)]), word) {
				return sense(s), cells.Trim(cell[len(word):]), true
			}
		}
	}
	return exactly, cell, false
}

func spaced(word string) string {
	return strings.ReplaceAll(strings.ReplaceAll(word, "_", " "), "-", " ")
}

// parseSense also knows the letters of MPS, which are too short to look for before a number.
func parseSense(cell string) (sense, bool) {
	if i := strings.Index("ELG", strings.ToUpper(cell)); len(cell) == 1 && i >= 0 {
		return sense(i), true
	}
	s, rest, found := cutSense(cell)
	return s, isBlank(cell) || (found && rest == "")
}

// findRelation gives the field relation to the first spare column that says "at most" or "at least", whatever its heading.
func (t *table) findRelation() {
	for row, err := range t.rows() {
		if err != nil || t.has(relation) {
			return
		}
		for c, cell := range row.Cells {
			s, rest, found := cutSense(cell)
			// LE and GE might as well be the codes of regions.
			isCode := len(cell) == 2 && cell[1] != '='
			if found && rest == "" && s != exactly && !isCode && !slices.Contains(t.column[:], c) {
				t.column[relation] = c
			}
		}
	}
}

// listedNode is a row of the table of nodes.
type listedNode struct {
	label     string
	low, high float64
}

// admitTotal makes a node of the row that looked like a sum.
func (r *reader) admitTotal() {
	r.addNode(r.total.label, r.total.low, r.total.high)
	r.total = nil
}

func (r *reader) readNodes(t *table) error {
	t.findRelation()
	for len(t.headings) <= t.column[relation] {
		t.headings = append(t.headings, "")
	}
	return t.eachRow(func(row cells.Row) error {
		if r.total != nil {
			r.admitTotal()
		}
		label := norm.NFC.String(t.cell(row, name))
		_, repeated := r.nodes[label]
		switch {
		case label == "":
			return errors.New("the node has no name")
		case repeated:
			return fmt.Errorf("the node %s is listed twice", text.Quote(label))
		case strings.EqualFold(label, outside):
			return fmt.Errorf("%s is not a node, and can have no supply", outside)
		}
		low, high, err := t.supplyRange(row)
		if err != nil {
			return err
		}
		if isTotal(row) && !t.exact {
			r.total = &listedNode{label, low, high}
		} else {
			r.addNode(label, low, high)
		}
		return build.CheckBounds(low, high)
	})
}

// supplyRange reads a row that gives either an amount, perhaps with a sense, or limits.
func (t *table) supplyRange(row cells.Row) (low, high float64, err error) {
	supplied, supplySense, supplyErr := t.amount(row, supply)
	demanded, demandSense, demandErr := t.amount(row, demand)
	s, senseErr := t.sense(row)
	if err := cmp.Or(supplyErr, demandErr, senseErr, t.checkRole(row, supplied)); err != nil {
		return 0, 0, err
	}
	s = cmp.Or(supplySense, demandSense, s)
	// "At least" goes with the figure that the row gives, so for a demand it turns the supply's sense round.
	onlyDemand := isBlank(t.cell(row, supply)) && (!isBlank(t.cell(row, demand)) || (t.has(demand) && !t.has(supply)))
	ofDemand := onlyDemand || (supplied == 0 && demanded != 0)
	low, high, limited, err := t.limits(row, ofDemand)
	net := supplied - demanded
	switch {
	case err != nil:
		return 0, 0, err
	case limited && (net != 0 || s != exactly):
		return 0, 0, errors.New("the node has both an amount and a limit: give it one or the other")
	case limited:
		return low, high, nil
	case math.IsInf(net, 0) && s == exactly && (net > 0) != ofDemand: // an unlimited supply or demand
		return min(net, 0), max(net, 0), nil
	case s == exactly:
		return net, net, nil
	case isBlank(t.cell(row, supply)) && isBlank(t.cell(row, demand)):
		return 0, 0, errors.New(`the node has "at most" or "at least", but no amount: write 0 or inf if that is meant`)
	case supplied != 0 && demanded != 0:
		return 0, 0, errors.New(`the node has both a supply and a demand, so "at most" or "at least" could mean either`)
	case (s == orLess) != ofDemand:
		return math.Inf(-1), net, nil
	}
	return net, math.Inf(1), nil
}

// amount reads a cell such as "10" or "at most 10".
func (t *table) amount(row cells.Row, f field) (float64, sense, error) {
	s, rest, found := cutSense(t.cell(row, f))
	if found && rest != "" {
		row.Cells = slices.Clone(row.Cells)
		row.Cells[t.column[f]] = rest
	}
	x, err := t.number(row, f, 0)
	return x, s, err
}

// sense reads the column of relations, and ticks under the headings "at most" and "at least".
func (t *table) sense(row cells.Row) (sense, error) {
	s, ok := parseSense(t.cell(row, relation))
	if !ok && role(t.cell(row, relation)) == 0 {
		return s, fmt.Errorf(`%s must be "at most", "at least", "exactly" or blank`, text.Quote(t.cell(row, relation)))
	} else if !ok {
		s = exactly
	}
	most, _ := parseTick(t.cell(row, atMost))
	least, _ := parseTick(t.cell(row, atLeast))
	switch {
	case most && least:
		return exactly, nil
	case most:
		return orLess, nil
	case least:
		return orMore, nil
	}
	return s, nil
}

func parseTick(cell string) (ticked, isTick bool) {
	switch strings.ToLower(cell) {
	case "x", "y", "yes", "true", "✓", "at most", "at least":
		return true, true
	case "n", "no", "false":
		return false, true
	}
	return false, false
}

// limits reads the columns that bound a supply or a demand.
func (t *table) limits(row cells.Row, ofDemand bool) (low, high float64, limited bool, err error) {
	low, high = math.Inf(-1), math.Inf(1)
	for f := atMost; f <= minDemand; f++ {
		if _, isTick := parseTick(t.cell(row, f)); isTick || isBlank(t.cell(row, f)) {
			continue
		}
		x, err := t.number(row, f, 0)
		if err != nil {
			return 0, 0, false, err
		}
		above := f == atMost || f == maxSupply || f == maxDemand
		if f >= maxDemand || (f <= atLeast && ofDemand) {
			x, above = -x, !above
		}
		if limited = true; above {
			high = min(high, x)
		} else {
			low = max(low, x)
		}
	}
	return low, high, limited, nil
}

// role returns 1 for a cell that calls its node a supplier, -1 for a consumer, 2 for one in between, and otherwise 0.
func role(cell string) int {
	switch strings.ToLower(cell) {
	case "supply", "source":
		return 1
	case "demand", "sink":
		return -1
	case "transshipment", "transit", "junction":
		return 2
	}
	return 0
}

// checkRole refuses a demand that is marked as one in a spare column, but is written as a positive supply.
func (t *table) checkRole(row cells.Row, supplied float64) error {
	for c, cell := range row.Cells {
		if supplied > 0 && c != t.column[name] && role(cell) < 0 {
			return fmt.Errorf(`the node is marked %s but its supply is positive: write a demand as a negative supply, or under "demand"`,
				text.Quote(cell))
		}
	}
	return nil
}
