package cells

import (
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Writer writes a table a cell at a time.
type Writer interface {
	// Header starts a table.
	Header(title string, headings []string)
	// Text writes a cell that stays text in a spreadsheet. "" is an empty cell.
	Text(string)
	Number(float64)
	EndRow()
	// Err returns the first failure so far.
	Err() error
}

// Delimited writes CSV or TSV. A blank line comes between tables.
type Delimited struct {
	out       *text.Writer
	delimiter string
	// before is what precedes the next cell, and beforeTable the next table.
	before, beforeTable string
}

// NewDelimited returns a Writer to out.
func NewDelimited(out *text.Writer, delimiter byte) *Delimited {
	return &Delimited{out: out, delimiter: string(rune(delimiter))}
}

// Header implements Writer.
func (d *Delimited) Header(_ string, headings []string) {
	d.out.Text(d.beforeTable)
	d.beforeTable = "\n"
	for _, heading := range headings {
		d.Text(heading)
	}
	d.EndRow()
}

// Text quotes a cell that holds any delimiter, since a spreadsheet may split at another than ours.
func (d *Delimited) Text(cell string) {
	d.out.Text(d.before)
	d.before = d.delimiter
	if cell = Defuse(cell); needsQuotes(cell) {
		d.out.Text(`"`).Text(strings.ReplaceAll(cell, `"`, `""`)).Text(`"`)
	} else {
		d.out.Text(cell)
	}
}

func needsQuotes(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; c < ' ' || c == '"' || c == ',' || c == ';' || c == '|' {
			return true
		}
	}
	return false
}

// Number implements Writer.
func (d *Delimited) Number(x float64) {
	d.out.Text(d.before).Float(x)
	d.before = d.delimiter
}

// EndRow implements Writer.
func (d *Delimited) EndRow() {
	d.out.Text("\n")
	d.before = ""
}

// Err implements Writer.
func (d *Delimited) Err() error { return d.out.Err() }
