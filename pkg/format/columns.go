package format

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/table"
)

// Sense says whether the objective is minimised or maximised. The empty one leaves that to the file.
type Sense string

// The senses.
const (
	Minimize Sense = "min"
	Maximize Sense = "max"
)

// maximizes overrides what a file says.
func (s Sense) maximizes(file bool) bool { return s == Maximize || s == "" && file }

func (s Sense) validate() error {
	if s != "" && s != Minimize && s != Maximize {
		return fmt.Errorf("unknown sense %q: use min or max", string(s))
	}
	return nil
}

// Column says what one column of a table was read as.
type Column struct {
	// Table is "arcs" or "nodes" for a table of those, and "matrix" for a matrix, whose Heading is its title or corner.
	// It is "sheet" for a sheet of numbers in which no table was found.
	Table   string `json:"table"`
	Heading string `json:"heading"`
	// Cell names the column in ReadOptions.Columns where Heading cannot, being blank or shared: "@C1", "@Demand!B1".
	Cell string `json:"cell,omitempty"`
	// Role is one of Roles(Table), of which "ignore" marks a column that was left out. In a ColumnError it is "" for
	// a column that is in doubt.
	Role string `json:"role"`
	// Percent is set if the numbers were read as hundredths.
	Percent bool `json:"percent,omitempty"`
}

// Roles lists what a column of such a table can be.
func Roles(ofTable string) []string { return table.Roles(ofTable) }

// ColumnError refuses a table whose meaning is in doubt. ReadOptions.Columns settles it.
type ColumnError struct {
	// Columns are all the columns, as far as they were understood.
	Columns []Column
	err     error
}

func (e *ColumnError) Error() string { return e.err.Error() }
func (e *ColumnError) Unwrap() error { return e.err }

func asColumns(read []table.Column) (columns []Column) {
	for _, c := range read {
		columns = append(columns, Column(c))
	}
	return columns
}

// validateColumns leaves those of points, which have other roles, to their reader.
func (o *ReadOptions) validateColumns() error {
	if o.Metric != "" {
		return nil
	}
	_, err := table.ParseChoices(o.Columns)
	return err
}

// refuseColumns fails if columns were chosen for a format that has none.
func (o *ReadOptions) refuseColumns(f Format) error {
	if choices, err := table.ParseChoices(o.Columns); err != nil || choices.Any() {
		return fmt.Errorf("--column is for tables, and this is %s", f)
	}
	return nil
}

// DescribeColumns says in a line for each table what its columns were read as.
func DescribeColumns(columns []Column) (lines []string) {
	var read, ignored []string
	for i, c := range columns {
		name := cmp.Or(c.Heading, c.Cell)
		switch {
		case c.Role == "ignore":
			ignored = append(ignored, strconv.Quote(name))
		case c.Percent:
			read = append(read, fmt.Sprintf("%s = %q in per cent", c.Role, name))
		case strings.EqualFold(name, c.Role):
			read = append(read, c.Role)
		default:
			read = append(read, fmt.Sprintf("%s = %q", c.Role, name))
		}
		if i+1 < len(columns) && columns[i+1].Table == c.Table {
			continue
		}
		if ignored != nil {
			read = append(read, "ignored "+strings.Join(ignored, ", "))
		}
		lines, read, ignored = append(lines, c.Table+": "+strings.Join(read, ", ")), nil, nil
	}
	return lines
}
