package linear

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// cancelled is the share of its terms within which a sum is 0 but for rounding.
const cancelled = 1e-14

// Term is a coefficient, with the index of its column or of its row.
type Term struct {
	Index int
	Value float64
}

// Definition gives a variable that only one row holds: Coefficient·z = Constant − Σ Terms.
type Definition struct {
	Column                int
	Coefficient, Constant float64
	Terms                 []Term
	// Bounded is true if the variable had a bound, which was left out because it cannot matter in the program as it is.
	Bounded bool
	// dual is the row's, which leaves the variable no reduced cost.
	dual float64
	row  int
}

// Disguise is what had to be taken from a program to leave a network. Each column is still the arc of its index.
type Disguise struct {
	// Definitions are of variables whose arcs are free and have no ends. Each may rest on those after it.
	Definitions []Definition
	// Fixed has the entries of fixed columns that were moved to the right-hand sides, by column.
	// Their rows are numbered as they are reported: the nodes, and then the bound rows.
	Fixed map[int][]Term
}

// Complete sets the defined variables from the others. Along a ray the constants do not count.
func (d *Disguise) Complete(values []float64, isRay bool) {
	for _, def := range slices.Backward(d.Definitions) {
		rest := def.Constant
		if isRay {
			rest = 0
		}
		for _, term := range def.Terms {
			rest -= term.Value * values[term.Index]
		}
		values[def.Column] = rest/def.Coefficient + 0
	}
}

// unmasking takes the definitions and the fixed columns out of a program.
type unmasking struct {
	*Program
	columns matrix
	rows    [][]Term
	// lower and upper bound each column, with its rows of one entry.
	lower, upper []float64
	// shared counts each column's entries in rows that have others. crowded counts the columns with too many that are not fixed.
	shared  []int
	crowded int
}

// unmask changes the program so that it may be a network, and returns what it did.
func (p *Program) unmask(columns matrix) *Disguise {
	n := len(p.Columns)
	u := &unmasking{Program: p, columns: columns, rows: make([][]Term, len(p.Rows))}
	u.lower, u.upper, u.shared = make([]float64, n), make([]float64, n), make([]int, n)
	for _, e := range columns.entries {
		u.rows[e.row] = append(u.rows[e.row], Term{int(e.column), e.value})
	}
	for j, c := range p.Columns {
		u.lower[j], u.upper[j] = c.Lower, c.Upper
		for _, e := range columns.of(j) {
			if row := p.Rows[e.row]; len(u.rows[e.row]) > 1 {
				u.shared[j]++
			} else {
				a, b := row.Lower/e.value, row.Upper/e.value
				u.lower[j], u.upper[j] = max(u.lower[j], min(a, b)), min(u.upper[j], max(a, b))
			}
		}
		if u.shared[j] > 2 && !u.isFixed(j) {
			u.crowded++
		}
	}
	d := &Disguise{Definitions: u.define()}
	d.Fixed = u.moveFixed()
	return d
}

func (u *unmasking) isFixed(j int) bool { return u.lower[j] == u.upper[j] }

// define removes the rows that only define a variable, for as long as that may help. The likeliest go first:
// those of a free variable or of the objective, and of what those rest on.
func (u *unmasking) define() (all []Definition) {
	var likely, others []int
	priced := 0
	for _, c := range u.Columns {
		if c.Cost != 0 {
			priced++
		}
	}
	for j, c := range u.Columns {
		switch isFree := math.IsInf(c.Lower, -1) && math.IsInf(c.Upper, 1); {
		case len(u.columns.of(j)) != 1:
		case isFree || priced == 1 && c.Cost != 0:
			likely = append(likely, j)
		case c.Cost != 0 || u.Rows[u.columns.of(j)[0].row].Lower == 0: // and so is no mere slack
			others = append(others, j)
		}
	}
	var names text.Tally
	for u.crowded > 0 && len(likely)+len(others) > 0 {
		queue := &likely
		if len(likely) == 0 {
			queue = &others
		}
		j := (*queue)[0]
		*queue = (*queue)[1:]
		def, ok := u.definition(j, priced == 1 && all == nil)
		if !ok {
			continue
		}
		all, likely = append(all, def), append(likely, u.substitute(def)...)
		names.Add(u.ColumnName(j))
	}
	if names.Count > 0 {
		u.log.Notef("variables that one row defines were worked out from the others: %s", &names)
	}
	return all
}

// definition returns what the one row of column j makes of it, if the column's bounds can never matter.
func (u *unmasking) definition(j int, alone bool) (def Definition, ok bool) {
	live := slices.DeleteFunc(slices.Clone(u.columns.of(j)), func(e entry) bool { return u.Rows[e.row].defines })
	if len(live) != 1 || u.shared[j] != 1 || u.isFixed(j) {
		return def, false
	}
	c, row := u.Columns[j], u.Rows[live[0].row]
	def = Definition{Column: j, Coefficient: live[0].value, Constant: row.Upper, dual: c.Cost/live[0].value + 0, row: int(live[0].row)}
	sinks := (c.Cost > 0) != u.Maximize
	if c.Cost != 0 && sinks == (def.Coefficient > 0) || c.Cost == 0 && math.IsInf(row.Upper, 1) {
		def.Constant = row.Lower
	}
	least, most := u.reach(def)
	fitsBelow, fitsAbove := least >= c.Lower, most <= c.Upper
	// The objective moves away from one of its bounds, so that one holds at the optimum if it holds anywhere.
	if start := def.Constant / def.Coefficient; alone && c.Cost != 0 && c.Lower <= start && start <= c.Upper && u.restsAtZero(def) {
		fitsBelow, fitsAbove = fitsBelow || !sinks, fitsAbove || sinks
	}
	if !math.IsInf(def.Constant, 0) && !(fitsBelow && fitsAbove) && alone && c.Cost != 0 {
		u.unfree = u.ColumnName(j)
	}
	if math.IsInf(def.Constant, 0) || !fitsBelow || !fitsAbove {
		return def, false
	}
	def.Bounded = !math.IsInf(c.Lower, -1) || !math.IsInf(c.Upper, 1)
	def.Terms = slices.DeleteFunc(slices.Clone(u.rows[def.row]), func(t Term) bool { return t.Index == j })
	return def, true
}

// reach returns the least and the most that a definition can come to. They may be wider than need be.
func (u *unmasking) reach(def Definition) (least, most float64) {
	// Each of a long row's many columns might otherwise walk all of it.
	const longRow = 1000
	if c := u.Columns[def.Column]; math.IsInf(c.Lower, -1) && math.IsInf(c.Upper, 1) ||
		len(u.rows[def.row]) > longRow && u.Rows[def.row].tried {
		return math.Inf(-1), math.Inf(1)
	}
	u.Rows[def.row].tried = true
	least, most = def.Constant/def.Coefficient, def.Constant/def.Coefficient
	for _, t := range u.rows[def.row] {
		if rate := -t.Value / def.Coefficient; t.Index != def.Column {
			least += min(rate*u.lower[t.Index], rate*u.upper[t.Index])
			most += max(rate*u.lower[t.Index], rate*u.upper[t.Index])
		}
		if math.IsInf(least, -1) && math.IsInf(most, 1) {
			break
		}
	}
	return least, most
}

// restsAtZero reports whether all the other columns can be 0 together.
func (u *unmasking) restsAtZero(def Definition) bool {
	for i, row := range u.Rows {
		if i != def.row && (row.Lower > 0 || row.Upper < 0) {
			return false
		}
	}
	for j, c := range u.Columns {
		if j != def.Column && (c.Lower > 0 || c.Upper < 0) {
			return false
		}
	}
	return true
}

// substitute puts a definition in the objective, drops its row, and returns the columns that now have one row left.
func (u *unmasking) substitute(def Definition) (freed []int) {
	u.Offset += def.dual * def.Constant
	for _, t := range def.Terms {
		c := &u.Columns[t.Index]
		c.Cost = subtract(c.Cost, def.dual*t.Value)
		if u.shared[t.Index]--; u.shared[t.Index] == 2 && !u.isFixed(t.Index) {
			u.crowded--
		} else if u.shared[t.Index] == 1 {
			freed = append(freed, t.Index)
		}
	}
	z, row := &u.Columns[def.Column], &u.Rows[def.row]
	z.Cost, z.Lower, z.Upper, u.shared[def.Column] = 0, math.Inf(-1), math.Inf(1), 0
	row.Lower, row.Upper, row.defines = math.Inf(-1), math.Inf(1), true
	return freed
}

func subtract(a, b float64) float64 {
	if math.Abs(a-b) <= cancelled*math.Abs(b) {
		return 0
	}
	return a - b
}

// moveFixed moves the fixed columns out of the rows that they share, and returns their entries by the program's rows.
func (u *unmasking) moveFixed() map[int][]Term {
	moved := map[int][]Term{}
	sum, size := make([]float64, len(u.Rows)), make([]float64, len(u.Rows))
	var names text.Tally
	u.entries = slices.DeleteFunc(u.columns.entries, func(e entry) bool {
		j := int(e.column)
		if !u.isFixed(j) || len(u.rows[e.row]) == 1 || u.Rows[e.row].defines {
			return false
		}
		if moved[j] == nil {
			names.Add(u.ColumnName(j))
		}
		moved[j] = append(moved[j], Term{int(e.row), e.value})
		sum[e.row], size[e.row] = sum[e.row]+e.value*u.lower[j], size[e.row]+math.Abs(e.value*u.lower[j])
		return true
	})
	for i := range u.Rows {
		for _, bound := range [...]*float64{&u.Rows[i].Lower, &u.Rows[i].Upper} {
			if *bound -= sum[i]; math.Abs(*bound) <= cancelled*size[i] {
				*bound = 0
			}
		}
	}
	if names.Count > 0 {
		u.log.Notef("fixed columns were moved to the right-hand sides of their rows: %s", &names)
	}
	return moved
}

// renumber turns the program's rows in Fixed into those that are reported. A row that is neither has no multiplier,
// and that of a link is made of its ends'.
func (d *Disguise) renumber(nodes []network.Node, f *folder) {
	for k, bound := range f.rows {
		nodes[bound.row] = network.Node(f.net.NumNodes() + k)
	}
	links := map[int]link{}
	for _, l := range f.links {
		links[l.row] = l
	}
	for j, terms := range d.Fixed {
		var reported []Term
		for _, t := range terms {
			if l, isLink := links[t.Index]; isLink {
				reported = append(reported, Term{int(l.Tail), -t.Value / l.coefficient}, Term{int(l.Head), t.Value * l.Gain / l.coefficient})
			} else {
				reported = append(reported, Term{int(nodes[t.Index]), t.Value})
			}
		}
		d.Fixed[j] = slices.DeleteFunc(reported, func(t Term) bool { return t.Index < 0 })
	}
}
