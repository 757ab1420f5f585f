package format

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/nl"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Program is a linear program in arrays, as a modelling system holds it:
//
//	minimise or maximise Cost·x + Offset,   RowLower ≤ Ax ≤ RowUpper,   Lower ≤ x ≤ Upper.
//
// It is a generalized network if no column of A has more than two entries, besides those that are alone in their rows.
// A bound of 1e20 or more is infinite. Bounds that contradict each other make the program infeasible.
type Program struct {
	Cost, Lower, Upper []float64
	RowLower, RowUpper []float64
	// Entry k of A is Value[k], at Row[k] and Column[k]. Entries at one place are added up.
	Row, Column []int32
	Value       []float64
	// RowNames and ColumnNames may be nil.
	RowNames, ColumnNames []string
	// Integers lists the columns that should be whole numbers. They are relaxed, with a warning.
	Integers []int
	Offset   float64
	Maximize bool
}

// origin is what a Model keeps of its Program, to report in the program's terms.
type origin struct {
	*Program
	// rows finds a row by the name that it has in the network.
	rows *build.Names
	// joined lists the rows that became one range with the row before them.
	joined []int
	// header is set if the program came from an .nl file.
	header nl.Header
}

// Model returns the program as a network whose arc j is column j. The program must not change while that is in use.
func (p *Program) Model() (*Model, error) {
	var log text.Log
	m, err := p.model(nil, &log)
	if err != nil {
		return nil, err
	}
	m.Warnings, m.Notes = log.Warnings, log.Notes
	return m, nil
}

// IsRestated reports whether fixed columns were moved to the right-hand sides, or defined variables worked out from the
// others, to make a network of the model. A change to that network may then not be the same change to the model.
func (m *Model) IsRestated() bool {
	return m.disguise != nil && (len(m.disguise.Fixed) > 0 || len(m.disguise.Definitions) > 0)
}

func (p *Program) validate() error {
	n, rows := len(p.Cost), len(p.RowLower)
	switch {
	case len(p.Lower) != n || len(p.Upper) != n || (p.ColumnNames != nil && len(p.ColumnNames) != n):
		return errors.New("the arrays of the columns differ in length")
	case len(p.RowUpper) != rows || (p.RowNames != nil && len(p.RowNames) != rows):
		return errors.New("the arrays of the rows differ in length")
	case len(p.Row) != len(p.Value) || len(p.Column) != len(p.Value):
		return errors.New("the arrays of the entries differ in length")
	}
	for _, bounds := range [...][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
		if slices.ContainsFunc(bounds, math.IsNaN) {
			return errors.New("a bound is NaN")
		}
	}
	for k, i := range p.Row {
		if j := p.Column[k]; i < 0 || int(i) >= rows || j < 0 || int(j) >= n {
			return fmt.Errorf("there is no place for an entry in row %d and column %d", i, j)
		}
	}
	for _, j := range p.Integers {
		if j < 0 || j >= n {
			return fmt.Errorf("there is no column with index %d", j)
		}
	}
	return nil
}

// model places a message about entry k on lines[k], if there are lines.
func (p *Program) model(lines []int32, log *text.Log) (*Model, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	b := programBuilder{linear.NewProgram(log), build.NewNames()}
	for i, lower := range p.RowLower {
		b.addRow(nameAt(p.RowNames, i, nl.RowName), lower, p.RowUpper[i])
	}
	for j, cost := range p.Cost {
		b.addColumn(nameAt(p.ColumnNames, j, nl.ColumnName), cost, p.Lower[j], p.Upper[j])
	}
	for _, j := range p.Integers {
		b.Columns[j].Integer = true
	}
	for k, value := range p.Value {
		line := 0
		if lines != nil {
			line = int(lines[k])
		}
		b.AddEntry(int(p.Row[k]), int(p.Column[k]), value, line)
	}
	b.keepContradictions()
	b.Offset, b.Maximize = p.Offset, p.Maximize
	m := &Model{origin: &origin{Program: p, rows: b.rows}}
	if err := m.setProgram(b.Program, nil); err != nil {
		return nil, err
	}
	for i := 1; i < len(p.RowLower); i++ {
		if b.Rows[i].Accounted {
			m.origin.joined = append(m.origin.joined, i)
		}
	}
	return m, nil
}

func nameAt(names []string, i int, plain func(int) string) string {
	if names == nil || names[i] == "" {
		return plain(i)
	}
	return names[i]
}

// programBuilder gives each row and column a name of its own, so that they keep their indices.
type programBuilder struct {
	*linear.Program
	rows *build.Names
}

func (b programBuilder) addRow(name string, lower, upper float64) int {
	i := len(b.Rows)
	for int(b.rows.Add([]byte(name))) != i {
		name += "_" + strconv.Itoa(i+1)
	}
	b.Rows = build.Append(b.Rows, linear.Row{Name: name, Lower: b.Bound(lower), Upper: b.Bound(upper)})
	return i
}

func (b programBuilder) addColumn(name string, cost, lower, upper float64) int {
	j := len(b.Columns)
	for b.Column([]byte(name), 0) != j {
		name += "_" + strconv.Itoa(j+1)
	}
	b.Columns[j] = linear.Column{Cost: cost, Lower: b.Bound(lower), Upper: b.Bound(upper)}
	return j
}

// keepContradictions restates each range that is empty, so that the solver proves the program infeasible and says why.
// Such a row is set equal to a new column with its range, and such a column gets its upper bound from a new row.
func (b programBuilder) keepContradictions() {
	for i, row := range b.Rows {
		if row.Lower > row.Upper {
			b.AddEntry(i, b.addColumn("the value of "+row.Name, 0, row.Lower, row.Upper), -1, 0)
			b.Rows[i].Lower, b.Rows[i].Upper = 0, 0
		}
	}
	for j, c := range b.Columns {
		if c.Lower > c.Upper && !math.IsInf(c.Lower-c.Upper, 1) {
			b.AddEntry(b.addRow("the upper bound of "+b.ColumnName(j), math.Inf(-1), c.Upper), j, 1, 0)
			b.Columns[j].Upper = math.Inf(1)
		}
	}
}
