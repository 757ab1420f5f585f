// Package xlsx reads and writes the cells of Excel workbooks.
//
// The usual library takes several milliseconds to initialise, which every solve would pay, so this one does
// the little that tables need. The tests check it against that library.
package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// maxSheets bounds the work, since many sheets may name one member of the archive.
const maxSheets = 256

// Source gives access to the archive under the caller's limits.
type Source interface {
	Open(*zip.File) (io.Reader, error)
	// Charge counts bytes that were not read as such: a shared string's, each time a cell refers to it.
	Charge(bytes int) error
}

type workbook struct {
	files  map[string]*zip.File // by name in lower case
	source Source
	// shared holds the strings that cells refer to by number.
	shared []string
	// kinds gives the kind of a number under each cell style.
	kinds []cells.Kind
	// stale is set if the writer did not compute the formulas, and from1904 if the days count from that year.
	stale, from1904 bool
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// Read returns the worksheets that are not hidden. Numbers that were typed as text are read in the given style.
func Read(archive *zip.Reader, source Source, style *number.Style, log *text.Log) ([]*cells.Sheet, error) {
	w := &workbook{files: map[string]*zip.File{}, source: source}
	for _, file := range archive.File {
		w.files[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	var book struct {
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Properties struct {
			Date1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad string `xml:"fullCalcOnLoad,attr"`
			OnSave string `xml:"calcOnSave,attr"`
		} `xml:"calcPr"`
	}
	if err := w.unmarshal("xl/workbook.xml", &book); err != nil {
		return nil, err
	}
	if len(book.Sheets) > maxSheets {
		return nil, fmt.Errorf("the workbook has more than %d sheets", maxSheets)
	}
	isTrue := func(value string) bool { return value == "1" || value == "true" }
	w.from1904 = isTrue(book.Properties.Date1904)
	w.stale = isTrue(book.Calculation.OnLoad) || book.Calculation.OnSave != "" && !isTrue(book.Calculation.OnSave)
	targets, err := w.readRelated()
	if err != nil {
		return nil, err
	}
	var sheets []*cells.Sheet
	var hidden []string
	for _, s := range book.Sheets {
		title := "sheet " + text.Quote(s.Name)
		target, isWorksheet := targets[s.ID]
		if !isWorksheet || (s.State != "" && s.State != "visible") {
			log.Notef("ignored %s, which is hidden or a chart", title)
			if isWorksheet {
				hidden = append(hidden, s.Name)
			}
			continue
		}
		delete(targets, s.ID)
		g, err := w.readSheet(target)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", title, err)
		}
		if len(g.rows) > 0 {
			sheets = append(sheets, &cells.Sheet{Name: title, Title: s.Name, Place: title + ", row", Rows: g.all, Style: style})
		}
	}
	for _, sheet := range sheets {
		sheet.Hidden = hidden
	}
	return sheets, nil
}

// readRelated reads the shared strings and the styles, and returns the members that hold the worksheets.
func (w *workbook) readRelated() (map[string]string, error) {
	var related struct {
		All []relationship `xml:"Relationship"`
	}
	err := w.unmarshal("xl/_rels/workbook.xml.rels", &related)
	targets, done := map[string]string{}, map[string]bool{}
	for _, r := range related.All {
		target, absolute := strings.CutPrefix(r.Target, "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch kind := path.Base(r.Type); {
		case err != nil || done[kind]:
		case kind == "worksheet":
			targets[r.ID] = target
		case kind == "sharedStrings":
			done[kind], err = true, w.readShared(target)
		case kind == "styles":
			done[kind], err = true, w.readStyles(target)
		}
	}
	return targets, err
}

func (w *workbook) decoder(name string) (*xml.Decoder, error) {
	file := w.files[strings.ToLower(name)]
	if file == nil {
		return nil, fmt.Errorf("not an xlsx workbook: it has no %s", text.Quote(name))
	}
	r, err := w.source.Open(file)
	return xml.NewDecoder(r), err
}

func (w *workbook) unmarshal(name string, into any) error {
	d, err := w.decoder(name)
	if err != nil {
		return err
	}
	return damaged(d.Decode(into))
}

func damaged(err error) error {
	if _, syntax := errors.AsType[*xml.SyntaxError](err); syntax || errors.Is(err, io.EOF) {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	return err
}

// visitor is told of the elements of an XML document by their local names.
type visitor struct {
	start func(xml.StartElement) error
	end   func(name string) error
}

// walk visits a member. It collects in content the text of the elements t and v, but for that of phonetic guides.
func (w *workbook) walk(name string, content *[]byte, v visitor) error {
	d, err := w.decoder(name)
	collecting, phonetic := false, false
	for err == nil {
		var token xml.Token
		if token, err = d.Token(); errors.Is(err, io.EOF) {
			return nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			phonetic = phonetic || t.Name.Local == "rPh"
			collecting = !phonetic && (t.Name.Local == "t" || t.Name.Local == "v")
			err = v.start(t)
		case xml.EndElement:
			collecting, phonetic = false, phonetic && t.Name.Local != "rPh"
			err = v.end(t.Name.Local)
		case xml.CharData:
			if collecting {
				*content = append(*content, t...)
			}
		}
	}
	return damaged(err)
}

func (w *workbook) readShared(name string) error {
	var content []byte
	return w.walk(name, &content, visitor{
		start: func(xml.StartElement) error { return nil },
		end: func(element string) error {
			if element == "si" {
				w.shared, content = append(w.shared, unescape(string(content))), content[:0]
			}
			return nil
		},
	})
}

func (w *workbook) readStyles(name string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []numberFormat `xml:"numFmts>numFmt"`
		Cells   []numberFormat `xml:"cellXfs>xf"`
	}
	if err := w.unmarshal(name, &styles); err != nil {
		return err
	}
	custom := map[int]cells.Kind{}
	for _, f := range styles.Formats {
		custom[f.ID] = kindOfCode(f.Code)
	}
	for _, f := range styles.Cells {
		kind, isCustom := custom[f.ID]
		if !isCustom {
			kind = kindOfBuiltIn(f.ID)
		}
		w.kinds = append(w.kinds, kind)
	}
	return nil
}

func kindOfBuiltIn(id int) cells.Kind {
	switch {
	case id == 9 || id == 10:
		return cells.Percent
	case id >= 14 && id <= 22, id >= 45 && id <= 47:
		return cells.Date
	}
	return cells.Number
}

// kindOfCode looks at the part of a number format that is not literal text, a colour or a condition.
func kindOfCode(code string) cells.Kind {
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case '[':
			i += 1 + strings.IndexByte(code[i+1:], ']')
		case '\\', '_', '*':
			i++
		case '%':
			return cells.Percent
		case '0', '#', '?':
			if !strings.Contains(code, "%") {
				return cells.Number
			}
		case 'd', 'm', 'y', 'D', 'M', 'Y':
			return cells.Date
		}
	}
	return cells.Number
}
