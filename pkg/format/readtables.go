package format

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/calvin"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/format/internal/xlsx"
)

// maxWorkbookBytes bounds a workbook's XML where the caller set no limit. A full sheet of arcs takes a third of it.
const maxWorkbookBytes = 2 << 30

// tableInput gathers the files that hold one network's tables.
type tableInput struct {
	*reading
	format Format // of the first file
	sheets []*cells.Sheet
	json   string
	// styles has one style for all the files with one delimiter, since the numbers of one may settle those of another.
	styles map[byte]*number.Style
}

// readTables reads files that are tables. The first has been opened as text if in is set.
func (r *reading) readTables(parts []*part, in *text.Input) (*Model, error) {
	t := &tableInput{reading: r, styles: map[byte]*number.Style{}}
	for i, p := range parts {
		before := len(t.sheets)
		err := t.add(p, in)
		in = nil
		switch isInput := i == 0 && !p.inArchive; {
		case isInput && err != nil:
			return nil, err
		case isInput:
			continue
		case err != nil:
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		for _, sheet := range t.sheets[before:] {
			sheet.Place, sheet.Required = p.name+": "+sheet.Place, p.workbook == nil
			if stem, _, _ := splitName(filepath.Base(p.name)); sheet.Title == "" && (i > 0 || !t.isBundle) {
				sheet.Title = stem
			}
		}
	}
	if i := slices.IndexFunc(t.sheets, holdsLinks); i >= 0 && len(parts) == 1 {
		return t.readLinks(t.sheets[i])
	}
	return t.readNetwork()
}

func (t *tableInput) readNetwork() (*Model, error) {
	choices, err := table.ParseChoices(t.Columns)
	if err != nil {
		return nil, err
	}
	opts := table.Options{Choices: choices, Mark: t.decimalMark(), Log: &t.log}
	if t.Sense != "" {
		opts.Maximize = new(t.Sense == Maximize)
	}
	var read *table.Model
	if t.json != "" {
		read, err = table.ReadJSON(t.json, t.sheets, opts)
	} else {
		read, err = table.Read(t.sheets, opts)
	}
	if refusal, ok := errors.AsType[*table.Refusal](err); ok {
		return nil, &ColumnError{asColumns(refusal.Columns), err}
	} else if err != nil {
		return nil, err
	}
	m := &Model{Network: read.Network, Format: t.format, Columns: asColumns(read.Columns), isMatrix: read.IsMatrix}
	if isNumbered(m.NodeNames) {
		m.NodeNames = nil
	}
	return m, nil
}

func (t *tableInput) style(delimiter byte) *number.Style {
	if t.styles[delimiter] == nil {
		t.styles[delimiter] = new(cells.Style(t.decimalMark(), delimiter))
	}
	return t.styles[delimiter]
}

func (t *tableInput) add(p *part, in *text.Input) (err error) {
	f := XLSX
	if p.workbook != nil {
		err = t.addWorkbook(p.workbook)
	} else {
		f, err = t.addText(p, in)
	}
	if t.format == "" {
		t.format = f
	}
	return err
}

func (t *tableInput) addWorkbook(archive *zip.Reader) error {
	source := &workbookSource{t.reading, guarded{ctx: t.ctx, limit: cmp.Or(t.MaxBytes, maxWorkbookBytes)}}
	sheets, err := xlsx.Read(archive, source, t.style(0), &t.log)
	t.sheets = append(t.sheets, sheets...)
	return err
}

// workbookSource holds all of a workbook's members to one limit.
type workbookSource struct {
	reading *reading
	budget  guarded
}

func (s *workbookSource) Open(member *zip.File) (r io.Reader, err error) {
	s.budget.err = nil
	s.budget.in, err = s.reading.openMember(member)
	return &s.budget, err
}

func (s *workbookSource) Charge(bytes int) error {
	if s.budget.count += int64(bytes); s.budget.count > s.budget.limit {
		return tooLarge(s.budget.limit)
	}
	return nil
}

// readLinks reads a worksheet of CALVIN links, by way of CSV with a line for each row.
func (t *tableInput) readLinks(sheet *cells.Sheet) (*Model, error) {
	var links bytes.Buffer
	out, line := text.NewWriter(&links), 1
	for row, err := range sheet.Rows {
		out.Fail(err)
		for ; line < row.Line; line++ {
			out.Text("\n")
		}
		for _, cell := range row.Cells {
			out.Text(`"`).Text(strings.ReplaceAll(cell, `"`, `""`)).Text(`",`)
		}
	}
	flushErr := out.Flush()
	in, err := text.NewInput(&links, int64(links.Len()), "", &t.log)
	if err := cmp.Or(flushErr, err); err != nil {
		return nil, err
	}
	m := &Model{Format: CALVIN}
	if m.Network, m.links, err = calvin.Read(in, '.', nil); err != nil {
		return nil, fmt.Errorf("%s: %w", sheet.Name, err)
	}
	t.log.Notef("read %s as CALVIN links, and no other sheet", sheet.Name)
	return m, nil
}

func holdsLinks(sheet *cells.Sheet) bool {
	for row, err := range sheet.Rows {
		if err != nil || row.Line > calvin.MaxTitleLines {
			break
		}
		if calvin.IsHeader(row.Cells) {
			return true
		}
	}
	return false
}

func (t *tableInput) addText(p *part, in *text.Input) (f Format, err error) {
	if in == nil {
		if in, err = text.NewInput(p.r, p.size, t.Encoding, &t.log); err != nil {
			return "", err
		}
	}
	head := in.Head()
	if f = p.format; f == "" || t.Format != "" {
		f = recognize(head, p.name)
	}
	if t.format == "" && (t.Format == JSON || (f == "" && t.Format == "" && ByName(p.name) == JSON)) {
		f = JSON
	}
	if f != "" && f != CSV && f != JSON && (t.format != "" || t.Format == "" || calvin.Recognize(head)) {
		return "", fmt.Errorf("this is %s, but only tables of arcs and of nodes can come in two files", f)
	}
	delimiter, _ := table.Delimiter(string(head))
	all, err := in.ReadAll()
	switch {
	case f == JSON && t.format != "":
		return "", errors.New("nodes in JSON must be in the same file as the arcs")
	case f == JSON:
		t.json = all
		return JSON, err
	}
	t.sheets = append(t.sheets, &cells.Sheet{
		Name: p.name, Place: "line", Delimiter: delimiter, Rows: cells.Rows(all, delimiter), Style: t.style(delimiter),
	})
	if delimiter == '\t' {
		return TSV, err
	}
	return CSV, err
}

// isJSON is false for a table whose title is in brackets.
func isJSON(head []byte) bool {
	start := bytes.TrimSpace(head)
	if len(start) == 0 || start[0] != '[' {
		return len(start) > 0 && start[0] == '{'
	}
	inside := bytes.TrimSpace(start[1:])
	return len(inside) == 0 || bytes.IndexByte([]byte("{[]"), inside[0]) >= 0
}
