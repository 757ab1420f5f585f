package format

import (
	"fmt"

	"github.com/gainflow/gainflow/pkg/format/internal/table"
)

// Sense says whether the objective is minimised or maximised. The empty one leaves that to the file.
type Sense string

// The senses.
const (
	Minimize Sense = "min"
	Maximize Sense = "max"
)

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
	Table string `json:"table"`
	// Heading names the column as ReadOptions.Columns does.
	Heading string `json:"heading"`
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
