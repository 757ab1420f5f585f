// Package mps reads fixed and free MPS, and writes free MPS.
package mps

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

type section uint8

const (
	noSection section = iota
	nameSection
	senseSection
	objectiveSection
	rowsSection
	columnsSection
	rhsSection
	rangesSection
	boundsSection
	endSection
	// refusedSection is one that is no part of a linear program. It is allowed only while it is empty.
	refusedSection
)

// row is what MPS says of a row, in pieces.
type row struct {
	kind             byte
	rhs, span        float64
	hasRHS, hasRange bool
	// lastColumn is 1 + the column of the row's latest entry.
	lastColumn int
}

type reader struct {
	*linear.Program
	dialect
	in *text.Input

	section section
	heading string // the line that began the section
	// spaced is set once a name has held a space, which shows that the file is in fixed columns.
	spaced bool
	// column is the latest in COLUMNS. continues is set on a line that leaves its name blank, as fixed MPS may.
	column    []byte
	continues bool

	rowNames      *build.Names
	rows          []row
	objective     int // -1 until there is one
	objectiveName string
	// sets holds the name of the first set in RHS, RANGES and BOUNDS. Only that set counts.
	sets       map[section]string
	integer    bool // between the markers
	senseGiven bool
	strays     text.Tally // columns that only BOUNDS names

	fields, fixed [][]byte
}

// Recognize reports whether the first line that is not a comment begins an MPS file.
func Recognize(head []byte) bool {
	lines := 0
	for line := range bytes.Lines(head) {
		fields := text.Fields(nil, line)
		if len(fields) == 0 || line[0] == '*' {
			continue
		}
		// NAME alone proves little: a table's header may begin with it.
		switch s, _ := sectionOf(fields[0]); {
		case s == senseSection, s == objectiveSection, s == rowsSection && len(fields) == 1:
			return true
		case s != nameSection || lines > 0:
			return false
		}
		lines++
	}
	return false
}

// Read reads a linear program. Overridden says that the caller will set the sense, so it need not be known.
func Read(in *text.Input, overridden bool) (*linear.Program, error) {
	r := &reader{Program: linear.NewProgram(in.Log), in: in, rowNames: build.NewNames(), objective: -1, sets: map[section]string{}}
	for {
		line, err := in.ReadLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if err := r.readLine(line); err != nil {
			return nil, text.At(in.Line, err)
		}
	}
	if r.section != endSection {
		return nil, text.At(in.Line, errors.New("the file ends without ENDATA, so it may be cut short"))
	}
	return r.Program, r.finish(overridden)
}

// sectionOf also says whether more may follow the word on its line.
func sectionOf(word []byte) (s section, takesArgument bool) {
	switch strings.ToUpper(string(word)) {
	case "NAME":
		return nameSection, true
	case "OBJSENSE", "OBJSENS":
		return senseSection, true
	case "OBJNAME":
		return objectiveSection, true
	case "ROWS", "LAZYCONS":
		return rowsSection, false
	case "COLUMNS":
		return columnsSection, false
	case "RHS":
		return rhsSection, false
	case "RANGES":
		return rangesSection, false
	case "BOUNDS":
		return boundsSection, false
	case "ENDATA":
		return endSection, false
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "USERCUTS":
		return refusedSection, true
	}
	return noSection, false
}

func (r *reader) readLine(line []byte) error {
	r.fields = text.Fields(r.fields[:0], line)
	if len(r.fields) == 0 {
		return nil
	}
	if line[0] == '*' {
		r.readComment(line)
		return nil
	}
	// A column may be named RHS or OBJSENSE, but is then indented, or followed by a row and a number.
	alone, opening := len(r.fields) == 1, r.section < rowsSection
	if alone || opening || (line[0] > ' ' && len(r.fields) != 3 && len(r.fields) != 5) {
		if s, takesArgument := sectionOf(r.fields[0]); s != noSection && (alone || takesArgument) {
			return r.begin(s)
		}
	}
	return r.readData(line)
}

func (r *reader) begin(s section) error {
	if r.section == endSection && s != refusedSection {
		return nil // a quadratic part may follow ENDATA, under a NAME of its own
	}
	r.section, r.heading = s, strings.ToUpper(string(r.fields[0]))
	if len(r.fields) > 1 && (s == senseSection || s == objectiveSection) {
		r.fields = r.fields[1:]
		return r.readData(nil)
	}
	return nil
}

func (r *reader) readData(line []byte) error {
	switch r.section {
	case noSection, nameSection:
		return fmt.Errorf("expected a section of MPS, such as ROWS, but found %s", text.Quote(line))
	case senseSection:
		return r.readSense(r.fields[0])
	case objectiveSection:
		r.objectiveName = string(bytes.Join(r.fields, []byte(" ")))
		return nil
	case refusedSection:
		return refuse(r.heading)
	case endSection:
		r.in.Warnf("the text after ENDATA was not read")
		return nil
	default:
		return r.readRecord(line)
	}
}

func refuse(heading string) error {
	what := "constraints that are not linear"
	switch {
	case heading[0] == 'Q':
		what = "quadratic terms"
	case heading == "SOS" || heading == "SETS":
		what = "SOS constraints"
	case heading == "USERCUTS":
		what = "cuts for an integer program"
	}
	return fmt.Errorf("the section %s holds %s, which gainflow cannot solve", heading, what)
}

func (r *reader) readSense(word []byte) error {
	switch strings.ToUpper(string(word)) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.Maximize = false
	default:
		return fmt.Errorf("OBJSENSE is %s, and must be MIN or MAX", text.Quote(word))
	}
	r.senseGiven = true
	return nil
}

func (r *reader) finish(overridden bool) error {
	if r.objectiveName != "" && r.objective < 0 {
		return fmt.Errorf("OBJNAME names %s, which is not an N row", text.Quote(r.objectiveName))
	}
	for i, given := range r.rows {
		r.Rows[i].Lower, r.Rows[i].Upper = given.bounds()
	}
	if r.objective >= 0 {
		r.Rows[r.objective].Accounted = true
	}
	r.applyDefaults()
	if r.strays.Count > 0 {
		r.in.Warnf("BOUNDS names columns that are not in COLUMNS: %s", &r.strays)
	}
	return r.settleObjective(overridden)
}

func (given row) bounds() (lower, upper float64) {
	span := math.Inf(1)
	if given.hasRange {
		span = math.Abs(given.span)
	}
	switch {
	case given.kind == 'N':
		return math.Inf(-1), math.Inf(1)
	case given.kind == 'E' && !given.hasRange:
		return given.rhs, given.rhs
	case given.kind == 'G', given.kind == 'E' && given.span >= 0:
		if math.IsInf(span, 1) {
			return given.rhs, span
		}
		return given.rhs, given.rhs + span
	case math.IsInf(span, 1):
		return -span, given.rhs
	}
	return given.rhs - span, given.rhs
}

// applyDefaults follows Clp where the bounds of a column are left to the reader.
func (r *reader) applyDefaults() {
	var freed, binary text.Tally
	for j := range r.Columns {
		switch c := &r.Columns[j]; {
		case c.Upper < 0 && !c.LowerGiven:
			c.Lower = math.Inf(-1)
			freed.Add(r.ColumnName(j))
		case c.Integer && !c.Bounded:
			c.Upper = 1
			binary.Add(r.ColumnName(j))
		}
	}
	if freed.Count > 0 {
		r.in.Warnf("columns with a negative upper bound and no lower bound were freed below: %s", &freed)
	}
	if binary.Count > 0 {
		r.in.Warnf("integer columns with no bounds were taken to lie between 0 and 1: %s", &binary)
	}
}
