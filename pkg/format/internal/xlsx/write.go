package xlsx

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	// maxCellText is Excel's limit, in characters, of which there are no more than bytes.
	maxCellText = 32767

	declaration  = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas      = "http://schemas.openxmlformats.org/"
	mainSchema   = schemas + "spreadsheetml/2006/main"
	relatedTypes = schemas + "officeDocument/2006/relationships"
	contentType  = "application/vnd.openxmlformats-officedocument.spreadsheetml."

	// Style 1 is bold, for the header, which also stays in view.
	stylesXML = `<styleSheet xmlns="` + mainSchema + `"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>` +
		`<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>` +
		`<cellXfs count="2"><xf xfId="0"/><xf fontId="1" xfId="0" applyFont="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
	sheetStart = `<worksheet xmlns="` + mainSchema + `"><sheetViews><sheetView workbookViewId="0">` +
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>` +
		`<sheetFormatPr defaultColWidth="22" defaultRowHeight="15"/><sheetData>`
)

// Writer streams a workbook with a sheet for each table. It implements cells.Writer.
type Writer struct {
	// Continue lets a table that is too long for one sheet go on in the next. Otherwise it is refused.
	Continue bool

	archive *zip.Writer
	out     *text.Writer // of the current member
	titles  []string

	title       string
	headings    []string
	parts       int // sheets that the current table has had
	row, column int
	style       string
}

// NewWriter starts a workbook, which is complete only after Close.
func NewWriter(w io.Writer) *Writer {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(out io.Writer) (io.WriteCloser, error) { return flate.NewWriter(out, 3) })
	return &Writer{archive: archive, out: text.NewWriter(io.Discard)}
}

// member ends the current member and starts another. A failure carries over.
func (w *Writer) member(name string) *text.Writer {
	flushErr := w.out.Flush()
	member, err := w.archive.Create(name)
	w.out = text.NewWriter(member)
	w.out.Fail(cmp.Or(flushErr, err))
	return w.out.Text(declaration)
}

// Header starts a sheet.
func (w *Writer) Header(title string, headings []string) {
	w.title, w.headings, w.parts = title, headings, 0
	w.startSheet()
}

func (w *Writer) startSheet() {
	title := w.title
	if w.parts++; w.parts > 1 {
		title += " " + strconv.Itoa(w.parts)
	}
	w.endSheet()
	w.titles = append(w.titles, title)
	w.member(fmt.Sprintf("xl/worksheets/sheet%d.xml", len(w.titles))).Text(sheetStart)
	w.row, w.style = 0, ` s="1"`
	for _, heading := range w.headings {
		w.Text(heading)
	}
	w.EndRow()
	w.style = ""
}

func (w *Writer) endSheet() {
	if w.titles != nil {
		w.out.Text("</sheetData></worksheet>")
	}
}

// nextColumn returns the letters of the cell about to be written, having opened its row if need be.
func (w *Writer) nextColumn() string {
	if w.column == 0 {
		if w.row == maxRows && w.Continue {
			w.startSheet()
		} else if w.row == maxRows {
			w.out.Fail(fmt.Errorf("a sheet holds %d rows, which is too few: use CSV", maxRows))
		}
		w.row++
		w.out.Text(`<row r="`).Int(w.row).Text(`">`)
	}
	w.column++
	return columnLetters(w.column)
}

// columnLetters names a column that is counted from 1: A to Z, and then AA.
func columnLetters(column int) string {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	last := letters[(column-1)%len(letters):][:1]
	if column > len(letters) {
		return columnLetters((column-1)/len(letters)) + last
	}
	return last
}

// Text writes an inline string, which a spreadsheet never takes for a formula.
func (w *Writer) Text(s string) {
	letter := w.nextColumn()
	if s != "" {
		w.out.Text(`<c r="`).Text(letter).Int(w.row).Text(`"`).Text(w.style).Text(` t="inlineStr"><is><t xml:space="preserve">`)
		w.out.Text(escape(s[:min(len(s), maxCellText)])).Text("</t></is></c>")
	}
}

// Number writes an infinity as text.
func (w *Writer) Number(x float64) {
	if !tolerance.IsFinite(x) {
		w.Text(number.String(x))
		return
	}
	letter := w.nextColumn()
	w.out.Text(`<c r="`).Text(letter).Int(w.row).Text(`"><v>`).Float(x).Text("</v></c>")
}

// EndRow ends a row that has had at least one cell.
func (w *Writer) EndRow() {
	w.out.Text("</row>")
	w.column = 0
}

// Err returns the first failure so far.
func (w *Writer) Err() error { return w.out.Err() }

func escape(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r >= utf8.RuneError || r == '<' || r == '>' || r == '&' }) &&
		!strings.Contains(s, "_x") {
		return s
	}
	var escaped strings.Builder
	for i, r := range s {
		_, looksEscaped := escapeAt(s[i:])
		switch {
		case r < ' ' || r == 0xfffe || r == 0xffff || looksEscaped:
			fmt.Fprintf(&escaped, "_x%04X_", r)
		case r == '<' || r == '>' || r == '&':
			fmt.Fprintf(&escaped, "&#%d;", r)
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// Close writes the members that list the sheets.
func (w *Writer) Close() error {
	w.endSheet()
	var sheets, related, types strings.Builder
	for i, title := range w.titles {
		fmt.Fprintf(&sheets, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, title, i+1)
		fmt.Fprintf(&related, `<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relatedTypes)
		fmt.Fprintf(&types, `<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, i+1, contentType)
	}
	const relationships = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	w.member("xl/styles.xml").Text(stylesXML)
	w.member("xl/workbook.xml").Text(`<workbook xmlns="` + mainSchema + `" xmlns:r="` + relatedTypes + `">` +
		`<bookViews><workbookView/></bookViews><sheets>` + sheets.String() + `</sheets></workbook>`)
	w.member("xl/_rels/workbook.xml.rels").Text(relationships + related.String() +
		`<Relationship Id="rIdStyles" Type="` + relatedTypes + `/styles" Target="styles.xml"/></Relationships>`)
	w.member("_rels/.rels").Text(relationships +
		`<Relationship Id="rId1" Type="` + relatedTypes + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`)
	w.member("[Content_Types].xml").Text(`<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` + types.String() + `</Types>`)
	return cmp.Or(w.out.Flush(), w.archive.Close())
}
