package linear

import "slices"

// ConstantComment goes before the name of a column that stands for the objective's constant. Solvers disagree on the
// sign of a constant in MPS, and some refuse one in LP, but all agree on a column that is fixed at 1.
const ConstantComment = "The objective's constant is the cost of the column "

// FoldConstant makes a constant again of the column that an Export added, unless it has been put to other uses.
func (p *Program) FoldConstant(name string) {
	j := int(p.names.Find([]byte(name)))
	if j < 0 || j != len(p.Columns)-1 || p.Columns[j].Lower != 1 || p.Columns[j].Upper != 1 ||
		slices.ContainsFunc(p.entries, func(e entry) bool { return int(e.column) == j }) {
		return
	}
	p.Offset, p.Columns = p.Offset+p.Columns[j].Cost, p.Columns[:j]
}

// BestAtRest reports whether the program has costs, and yet plainly has its minimum where every column is 0.
func (p *Program) BestAtRest() bool {
	return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Cost > 0 }) &&
		!slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Cost < 0 || c.Lower > 0 || c.Upper < 0 || c.Lower < 0 && c.Cost > 0 }) &&
		!slices.ContainsFunc(p.Rows, func(r Row) bool { return r.Lower > 0 || r.Upper < 0 })
}
