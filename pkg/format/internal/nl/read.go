package nl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Names are those of a model's rows and columns, as far as they are known.
type Names struct{ Rows, Columns []string }

// File is the linear program in an .nl file.
type File struct {
	Header
	// Names come from the caller, or else from comments. A list is nil or complete, but a name may be "".
	Names                            Names
	Cost, Lower, Upper               []float64
	RowLower, RowUpper               []float64
	EntryRow, EntryColumn, EntryLine []int32
	EntryValue                       []float64
	Integers                         []int
	Offset                           float64
	Maximize                         bool
}

// ReadText reads a file whose segments are text.
func ReadText(in *text.Input, names Names) (*File, error) {
	h, err := ReadHeader(in.ReadLine)
	if err != nil {
		return nil, err
	}
	if h.kind != 'g' {
		return nil, text.At(1, errors.New("the file says that it is binary, but it was saved as text"))
	}
	return read(h, &textScanner{in: in}, names, in.Log)
}

// ReadBinary reads a file whose segments are binary.
func ReadBinary(in *bufio.Reader, names Names, log *text.Log) (*File, error) {
	s := &binaryScanner{in: in}
	h, err := ReadHeader(s.readLine)
	if err != nil {
		return nil, err
	}
	s.order = h.order
	return read(h, s, names, log)
}

// ReadNames reads a .row or .col file.
func ReadNames(in *text.Input) (names []string, err error) {
	for {
		line, err := in.ReadLine()
		if errors.Is(err, io.EOF) {
			return names, nil
		} else if err != nil {
			return nil, err
		}
		names = append(names, in.Decode(line))
	}
}

type reader struct {
	File
	scanner
	log *text.Log

	// subject names what is being read, for a message.
	subject       func() string
	terms         []term
	defined       map[int]affine
	records, work int

	// Costs and the rows' constants wait for the bounds, whose records show how many columns and rows there are.
	costTerms, constants      []term
	entriesRead, costsRead    int
	objectiveRead             bool
	rowBoundsRead, boundsRead bool
}

func read(h Header, s scanner, names Names, log *text.Log) (*File, error) {
	r := &reader{File: File{Header: h}, scanner: s, log: log, defined: map[int]affine{}}
	r.Names.Rows = r.fitting(".row", names.Rows, h.Rows, h.Rows+h.logicalRows+h.objectives)
	r.Names.Columns = r.fitting(".col", names.Columns, h.Variables, math.MaxInt) // AMPL lists defined variables too
	for r.next() {
		r.segment(r.key())
	}
	if r.checkWhole(); r.failure() != nil {
		return nil, r.failure()
	}
	r.Cost, r.Integers = make([]float64, h.Variables), h.integerColumns()
	for _, t := range r.costTerms {
		r.Cost[t.column] += t.value
	}
	for _, t := range r.constants {
		r.RowLower[t.column] -= t.value
		r.RowUpper[t.column] -= t.value
	}
	if h.objectives > 1 {
		log.Warnf("the model has %d objectives, and only the first counts", h.objectives)
	}
	return new(r.File), nil
}

// fitting leaves out a list of names that cannot be this model's, since it would mislead.
func (r *reader) fitting(kind string, names []string, want, most int) []string {
	for len(names) > want && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	if names != nil && (len(names) < want || len(names) > most) {
		r.log.Warnf("the %s file was left out: it has %d names, and the model needs %d", kind, len(names), want)
		return nil
	}
	return names[:min(len(names), want)]
}

func (r *reader) checkWhole() {
	var missing string
	switch {
	case r.Rows > 0 && !r.rowBoundsRead:
		missing = "the rows' bounds are missing"
	case r.Variables > 0 && !r.boundsRead:
		missing = "the variables' bounds are missing"
	case r.objectives > 0 && !r.objectiveRead:
		missing = "the objective is missing"
	case r.entriesRead != r.entries:
		missing = fmt.Sprintf("it has %d coefficients, and its header says %d", r.entriesRead, r.entries)
	case r.costsRead != r.costs:
		missing = fmt.Sprintf("it has %d costs, and its header says %d", r.costsRead, r.costs)
	default:
		return
	}
	r.fail(errors.New("the file is cut short or damaged: " + missing))
}

// record starts a record that must be there.
func (r *reader) record() {
	if r.records++; !r.next() {
		r.fail(errCutShort)
	}
}

// each calls read on n records.
func (r *reader) each(n int, read func()) {
	if n < 0 {
		r.fail(fmt.Errorf("%d is not a count", n))
	}
	for ; n > 0 && r.failure() == nil; n-- {
		r.record()
		read()
	}
}

func (r *reader) index(of string, count int) int {
	i := r.whole(long)
	if i < 0 || i >= count {
		r.fail(fmt.Errorf("there is no %s with index %d", of, i))
		return 0
	}
	return i
}

func (r *reader) finite(x float64) float64 {
	if !tolerance.IsFinite(x) {
		r.fail(fmt.Errorf("a coefficient or constant is %v", x))
	}
	return x
}

func (r *reader) segment(key byte) {
	r.terms = r.terms[:0]
	switch key {
	case 'C':
		r.rowExpression()
	case 'O':
		r.objective()
	case 'V':
		r.definition()
	case 'J':
		row := r.index("row", r.Rows)
		r.each(r.whole(long), func() {
			r.addEntry(row, term{int32(r.index("variable", r.Variables)), r.real()})
			r.entriesRead++
		})
	case 'G':
		first := r.index("objective", r.objectives) == 0
		r.each(r.whole(long), func() {
			t := term{int32(r.index("variable", r.Variables)), r.finite(r.real())}
			if r.costsRead++; first {
				r.costTerms = build.Append(r.costTerms, t)
			}
		})
	case 'r':
		r.RowLower, r.RowUpper = r.bounds(r.Rows, &r.Names.Rows, &r.rowBoundsRead)
	case 'b':
		r.Lower, r.Upper = r.bounds(r.Variables, &r.Names.Columns, &r.boundsRead)
	case 'x', 'd': // guesses at the flows and duals
		r.each(r.whole(long), func() { _, _ = r.whole(long), r.real() })
	case 'k', 'K': // the columns' lengths
		r.each(r.whole(long), func() { r.whole(long) })
	case 'F': // a function, which is refused where it is called
		_, _, _, _ = r.whole(long), r.whole(long), r.whole(long), r.word()
	case 'S':
		r.suffix()
	case 'L':
		r.fail(errors.New("the model is not linear: it has logical constraints"))
	default:
		r.fail(fmt.Errorf("a segment cannot start with %q", key))
	}
}

func (r *reader) addEntry(row int, t term) {
	r.EntryRow, r.EntryColumn = build.Append(r.EntryRow, int32(row)), build.Append(r.EntryColumn, t.column)
	r.EntryValue, r.EntryLine = build.Append(r.EntryValue, r.finite(t.value)), build.Append(r.EntryLine, int32(r.line()))
}

func (r *reader) rowExpression() {
	row := r.index("row", r.Rows)
	name := string(r.comment())
	r.subject = func() string {
		if row < len(r.Names.Rows) && r.Names.Rows[row] != "" {
			name = r.Names.Rows[row]
		} else if name == "" {
			name = RowName(row)
		}
		return "the constraint " + text.Quote(name)
	}
	if constant := r.finite(r.expression(0)); constant != 0 {
		r.constants = append(r.constants, term{int32(row), constant})
	}
	for _, t := range r.terms {
		r.addEntry(row, t)
	}
}

// RowName is what AMPL calls row i when it has no name.
func RowName(i int) string { return "_scon[" + strconv.Itoa(i+1) + "]" }

// ColumnName is what AMPL calls column j when it has no name.
func ColumnName(j int) string { return "_svar[" + strconv.Itoa(j+1) + "]" }

func (r *reader) objective() {
	first, sense := r.index("objective", r.objectives) == 0, r.whole(long)
	r.subject = func() string { return "the objective" }
	if constant := r.finite(r.expression(0)); first {
		r.Offset, r.Maximize, r.objectiveRead = constant, sense != 0, true
		r.costTerms = append(r.costTerms, r.terms...)
	}
}

// definition reads a defined variable: linear terms, and then an expression.
func (r *reader) definition() {
	index, terms, _ := r.whole(long), r.whole(long), r.whole(long)
	name := string(r.comment())
	r.subject = func() string {
		if name == "" {
			return "a defined variable"
		}
		return "the expression " + text.Quote(name)
	}
	constant := 0.0
	r.each(terms, func() { constant += r.variable(r.whole(long), r.real()) })
	constant += r.expression(0)
	r.defined[index] = affine{merged(r.terms), constant}
}

// bounds reads the ranges of n rows or variables. If they have no names, it takes those in the comments.
func (r *reader) bounds(n int, names *[]string, done *bool) (lowers, uppers []float64) {
	if *done {
		r.fail(errors.New("the bounds are given twice"))
	}
	named := *names != nil
	*done = true
	r.each(n, func() {
		lower, upper := math.Inf(-1), math.Inf(1)
		switch kind := r.key(); kind {
		case '0':
			lower, upper = r.real(), r.real()
		case '1':
			upper = r.real()
		case '2':
			lower = r.real()
		case '3':
		case '4':
			lower = r.real()
			upper = lower
		case '5':
			r.fail(errors.New("the model is not linear: it has complementarity constraints"))
		default:
			r.fail(fmt.Errorf("bounds cannot start with %q", kind))
		}
		if comment := r.comment(); !named && (len(comment) > 0 || *names != nil) {
			*names = append(append(*names, make([]string, len(lowers)-len(*names))...), r.log.Decode(comment))
		}
		lowers, uppers = build.Append(lowers, lower), build.Append(uppers, upper)
	})
	return lowers, uppers
}

// suffix skips what the modelling system has attached to variables or rows, unless that changes the model.
func (r *reader) suffix() {
	const realValues = 4
	kind, n, name := r.whole(long), r.whole(long), r.word()
	if n > 0 && slices.Contains([]string{"sos", "sosno"}, name) {
		r.fail(errors.New("the model is not linear: it has special ordered sets, or piecewise-linear terms that are not convex"))
	}
	r.each(n, func() {
		if r.whole(long); kind&realValues != 0 {
			r.real()
		} else {
			r.whole(long)
		}
	})
}
