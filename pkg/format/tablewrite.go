package format

import (
	"cmp"
	"fmt"
	"io"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/format/internal/xlsx"
)

// maxSheetColumns is Excel's limit.
const maxSheetColumns = 16384

// TableWriter takes the rows of a table, a cell at a time.
type TableWriter interface {
	// Text writes a cell that stays text in a spreadsheet. "" is an empty cell.
	Text(string)
	// Number writes a cell that reads back exactly.
	Number(float64)
	// EndRow ends a row.
	EndRow()
	// Err returns the first failure so far.
	Err() error
}

// WriteTable writes a table as CSV, TSV or XLSX, with the rows that fill gives it. The title names a workbook's sheet.
func WriteTable(w io.Writer, f Format, title string, headings []string, fill func(TableWriter) error) error {
	switch {
	case f == CSV || f == TSV:
		out := text.NewWriter(w)
		rows := cells.NewDelimited(out, f.delimiter())
		rows.Header(title, headings)
		return cmp.Or(fill(rows), out.Flush())
	case f != XLSX:
		return fmt.Errorf("a table can be written as csv, tsv or xlsx, not as %q", f)
	case len(headings) > maxSheetColumns:
		return fmt.Errorf("a sheet holds %d columns, and this table has %d: use CSV", maxSheetColumns, len(headings))
	}
	book := xlsx.NewWriter(w)
	book.Continue = true
	book.Header(title, headings)
	return cmp.Or(fill(book), book.Close())
}

// WriteFile replaces the file at path, whole or not at all, with what write writes. A name that ends in .gz, .zst or
// .zip has it compressed.
func WriteFile(path string, write func(io.Writer) error) error { return writeFile(path, write) }
