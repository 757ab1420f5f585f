package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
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
			if len(cell) >= len(word) && cell[0]|0x20 == word[0]|0x20 && strings.EqualFold(spaced(cell[:len(word)]), word) &&
				cell != cells.Uncalculated {
				return sense(s), cells.Trim(cell[len(word):]), true
			}
		}
	}
	return exactly, cell, false
}

func spaced(word string) string {
	return strings.ReplaceAll(strings.ReplaceAll(word, "_", " "), "-", " ")
}

// isRelation reports whether a cell says "at most" or the like, and no more. LE and GE might as well be codes of regions.
func isRelation(cell string) bool {
	_, rest, found := cutSense(cell)
	return found && rest == "" && (len(cell) != 2 || cell[1] == '=')
}

// parseSense also knows the letters of MPS, which are too short to look for before a number.
func parseSense(cell string) (sense, bool) {
	if i := strings.Index("ELG", strings.ToUpper(cell)); len(cell) == 1 && i >= 0 {
		return sense(i), true
	}
	s, rest, found := cutSense(cell)
	return s, isBlank(cell) || (found && rest == "")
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

// amount is what a node may supply, or what it may demand.
type amount struct {
	low, high float64
	given     bool
	// bare is set for a figure with no word on how it is to be met.
	bare bool
}

func (a amount) isZero() bool {
	return (a.low == 0 || math.IsInf(a.low, 0)) && (a.high == 0 || math.IsInf(a.high, 0)) && (a.low == 0) != (a.high == 0) ||
		a.low == 0 && a.high == 0
}

// balance is what the tables say of a node.
type balance struct{ supply, demand amount }

// net returns the bounds on what the node sends less what it receives. A limit by itself leaves the other end open.
// Where there is both a supply and a demand, neither is negative, and a 0 only fills its cell.
func (b balance) net() (low, high float64) {
	s, d := b.supply, b.demand
	if s.given && d.given {
		for _, a := range [...]*amount{&s, &d} {
			if a.isZero() && !(a.low == 0 && a.high > 0 && a.bare) {
				a.low, a.high = 0, 0
			} else if math.IsInf(a.low, -1) && a.high >= 0 {
				a.low = 0
			}
		}
	}
	return s.low - d.high, s.high - d.low
}

// balanceOf reads a row that gives either an amount, perhaps with a sense, or limits.
func (r *reader) balanceOf(t *table, row cells.Row) (b balance, err error) {
	supplied, supplySense, supplyErr := r.figure(t, row, heading.Supply)
	demanded, demandSense, demandErr := r.figure(t, row, heading.Demand)
	s, senseErr := t.sense(row)
	if err := cmp.Or(supplyErr, demandErr, senseErr); err != nil {
		return b, err
	}
	hasSupply, hasDemand := !isBlank(t.cell(row, heading.Supply)), !isBlank(t.cell(row, heading.Demand))
	if marked := t.marked(row); supplied > 0 && marked != "" && t.of(heading.Supply).Bare {
		supplied, demanded, demandSense, supplySense, hasSupply, hasDemand = 0, supplied, supplySense, exactly, false, true
	} else if supplied > 0 && role(marked) < 0 {
		return b, fmt.Errorf(`the node is marked %s but its supply is positive: write a demand as a negative supply, or under "demand"`,
			text.Quote(marked))
	}
	// "At least" goes with the figure that the row gives, so for a demand it turns the supply's sense round.
	onlyDemand := !hasSupply && (hasDemand || t.has(heading.Demand) && !t.has(heading.Supply) || t.ofDemand)
	ofDemand := onlyDemand || (supplied == 0 && demanded != 0)
	switch {
	case s == exactly:
	case !hasSupply && !hasDemand && !t.has(heading.Capacity, heading.MaxSupply, heading.MinDemand):
		return b, errors.New(`the node has "at most" or "at least", but no amount: write 0 or inf if that is meant`)
	case supplied != 0 && demanded != 0:
		return b, errors.New(`the node has both a supply and a demand, so "at most" or "at least" could mean either`)
	case ofDemand:
		demandSense = cmp.Or(demandSense, s)
	default:
		supplySense = cmp.Or(supplySense, s)
	}
	bare := t.cell(row, heading.Relation) == ""
	b.supply, b.demand = amountOf(supplied, supplySense, hasSupply, bare), amountOf(demanded, demandSense, hasDemand, bare)
	return b, r.limit(t, row, &b, ofDemand)
}

func amountOf(x float64, s sense, given, bare bool) amount {
	switch {
	case !given:
		return amount{}
	case s == orLess:
		return amount{low: -infinity, high: x, given: true}
	case s == orMore:
		return amount{low: x, high: infinity, given: true}
	case math.IsInf(x, 1): // as much as is wanted
		return amount{high: x, given: true, bare: true}
	}
	return amount{low: x, high: x, given: true, bare: bare}
}

// figure reads a cell such as "10" or "at most 10".
func (r *reader) figure(t *table, row cells.Row, role heading.Role) (float64, sense, error) {
	s, rest, found := cutSense(t.cell(row, role))
	if found && rest != "" {
		row.Cells = slices.Clone(row.Cells)
		row.Cells[t.column[role]] = rest
	}
	x, err := r.number(t, row, role, 0)
	return x, s, err
}

// sense reads the column of relations, and ticks under the headings "at most" and "at least".
func (t *table) sense(row cells.Row) (sense, error) {
	relation := t.cell(row, heading.Relation)
	s, ok := parseSense(relation)
	if !ok && role(relation) == 0 {
		return s, fmt.Errorf(`%s must be "at most", "at least", "exactly" or blank`, text.Quote(relation))
	} else if !ok {
		s = exactly
	}
	most, _ := parseTick(t.cell(row, heading.AtMost))
	least, _ := parseTick(t.cell(row, heading.AtLeast))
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

// limit reads the columns that bound a supply or a demand.
func (r *reader) limit(t *table, row cells.Row, b *balance, ofDemand bool) error {
	var limited balance
	for role := heading.AtMost; role <= heading.MinDemand; role++ {
		if t.column[role] < 0 {
			continue
		}
		if _, isTick := parseTick(t.cell(row, role)); isTick || isBlank(t.cell(row, role)) {
			continue
		}
		x, _, err := r.figure(t, row, role)
		if err != nil {
			return err
		}
		a := &limited.supply
		if role >= heading.MaxDemand || (role <= heading.AtLeast && ofDemand) {
			a = &limited.demand
		}
		if !a.given {
			*a = amount{low: -infinity, high: infinity, given: true}
		}
		if role == heading.AtMost || role == heading.MaxSupply || role == heading.MaxDemand {
			a.high = min(a.high, x)
		} else {
			a.low = max(a.low, x)
		}
	}
	if err := cmp.Or(b.supply.limitTo(limited.supply), b.demand.limitTo(limited.demand)); err != nil {
		return err
	}
	// An amount of 0 beside a figure on the other side only fills its cell.
	if s, d := &b.supply, &b.demand; *s == (amount{given: true, bare: s.bare}) && d.given && !d.isZero() {
		*s = amount{}
	} else if *d == (amount{given: true, bare: d.bare}) && s.given && (!s.isZero() || !limited.supply.given) {
		*d = amount{}
	}
	return nil
}

func (a *amount) limitTo(limits amount) error {
	switch {
	case !limits.given:
		return nil
	case a.low != 0 || a.high != 0:
		return errors.New("the node has both an amount and a limit: give it one or the other, or leave a column out with --column ignore=HEADING")
	}
	*a = limits
	return build.CheckBounds(a.low, a.high)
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

// marked returns the spare cell that calls the row's node a consumer, or "".
func (t *table) marked(row cells.Row) string {
	for c, cell := range row.Cells {
		if c != t.column[heading.Name] && t.kind == ofNodes && !t.repeats && (c >= len(t.chosen) || t.chosen[c] == nil) &&
			isAnyOf(cell, "demand", "sink", "customer", "consumer", "destination", "load") {
			return cell
		}
	}
	return ""
}
