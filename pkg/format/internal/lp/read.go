// Package lp reads and writes the CPLEX LP format.
package lp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

type section uint8

const (
	noSection section = iota
	minimize
	maximize
	constraints
	bounds
	general
	binary
	semiContinuous
	specialOrdered
	nonlinear
	end
)

// parser reads with one token at hand, and looks further ahead on a copy of the scanner.
type parser struct {
	*linear.Program
	scanner scanner
	token   token
	// rowLines holds the line of each row that has a name.
	rowLines map[string]int
	// indent is that of the first keyword.
	indent int
	// inObjective and inRow are set while those are read. hasConstraints holds once it has been searched for.
	inObjective, inRow, searched, hasConstraints bool
}

// Recognize reports whether the first word is that of an objective, and is not merely part of a table's title.
func Recognize(head []byte) bool {
	if isLPSolve(string(head)) {
		return true // and Read names it
	}
	p := parser{scanner: scanner{rest: string(head), line: 1}}
	p.advance()
	if s, _ := p.section(); s != minimize && s != maximize {
		return false
	}
	for p.advance(); p.token.kind != endOfText; p.advance() {
		if s, _ := p.section(); s != noSection || p.token.kind == colon || p.token.kind == sign {
			return true
		}
	}
	return false
}

// Read reads a linear program.
func Read(in *text.Input) (*linear.Program, error) {
	all, err := in.ReadAll()
	if err != nil {
		return nil, err
	}
	if isLPSolve(all) {
		return nil, errLPSolve
	}
	p := &parser{Program: linear.NewProgram(in.Log), scanner: scanner{rest: all, line: 1}, rowLines: map[string]int{}}
	p.advance()
	if err := p.readSections(in.Log); err != nil {
		return nil, text.At(p.token.line, err)
	}
	if err := cmp.Or(p.readComments(all, in.Log), p.checkDashes(all)); err != nil {
		return nil, err
	}
	p.nameRows()
	return p.Program, nil
}

func (p *parser) advance() { p.token = p.scanner.next() }

func (p *parser) peek() token {
	ahead := p.scanner
	return ahead.next()
}

func (p *parser) unexpected(wanted string) error {
	switch t := p.token; {
	case t.kind == endOfText:
		return fmt.Errorf("expected %s, but the file ends", wanted)
	case t.text == "[" || t.text == "^" || t.text == "*":
		return errors.New("a quadratic term, which gainflow cannot solve")
	case t.text == "->":
		return errors.New("an indicator constraint, which gainflow cannot solve")
	}
	return fmt.Errorf("expected %s, but found %s", wanted, text.Quote(p.token.text))
}

// section returns the section that the token begins, if any, and how many tokens its keyword has.
// A keyword comes first on its line, and is a mere name where a colon or a relation follows it there.
func (p *parser) section() (s section, tokens int) {
	if p.token.kind != word || !p.token.first {
		return noSection, 0
	}
	first := strings.ToLower(p.token.text)
	if s = keyword(first); s == noSection && first != "subject" && first != "such" && first != "lazy" && first != "user" {
		return noSection, 0
	}
	next := p.peek()
	if next.first || next.kind == endOfText {
		return s, 1
	}
	switch first + " " + strings.ToLower(next.text) {
	case "subject to", "such that", "lazy constraints":
		return constraints, 2
	case "user cuts", "general constraints":
		return nonlinear, 2
	case "semi -":
		return s, 3
	}
	opening := s == minimize || s == maximize || s == constraints
	if next.kind == colon || next.kind == relation || strings.EqualFold(next.text, "free") || (next.kind == sign && !opening && s != bounds) {
		return noSection, 0
	}
	return s, 1
}

func keyword(lower string) section {
	switch lower {
	case "minimize", "minimise", "minimum", "min":
		return minimize
	case "maximize", "maximise", "maximum", "max":
		return maximize
	case "st", "s.t.", "st.":
		return constraints
	case "bounds", "bound":
		return bounds
	case "general", "generals", "gen", "integer", "integers":
		return general
	case "binary", "binaries", "bin":
		return binary
	case "semi", "semis":
		return semiContinuous
	case "sos":
		return specialOrdered
	case "pwlobj":
		return nonlinear
	case "end":
		return end
	}
	return noSection
}

// atBoundary reports whether the token ends a section.
func (p *parser) atBoundary() bool {
	s, tokens := p.section()
	return p.token.kind == endOfText || s > maximize && !p.inRow && (tokens > 1 || !p.isVariable(s))
}

func (p *parser) readSections(log *text.Log) error {
	s, _ := p.section()
	if s != minimize && s != maximize {
		return p.unexpected(`"Minimize" or "Maximize", as the CPLEX LP format begins`)
	}
	p.Maximize, p.indent = s == maximize, p.token.indent
	p.advance()
	if err := p.readObjective(); err != nil {
		return err
	}
	for p.token.kind != endOfText {
		s, tokens := p.section()
		for range tokens {
			p.advance()
		}
		if p.token.kind == colon && !p.token.first {
			p.advance()
		}
		if s == end && p.token.kind != endOfText {
			return p.unexpected(`nothing after "End"`)
		} else if s == end {
			return nil
		}
		for !p.atBoundary() {
			if err := p.readStatement(s); err != nil {
				return err
			}
		}
	}
	log.Warnf(`the file has no "End", so it may be cut short`)
	return nil
}

func (p *parser) readStatement(s section) error {
	switch s {
	case constraints:
		return p.readConstraint()
	case bounds:
		return p.readBound()
	case general, binary:
		return p.readInteger(s == binary)
	case semiContinuous:
		return errors.New("a semi-continuous variable, which gainflow cannot solve")
	case specialOrdered:
		return errors.New("an SOS constraint, which gainflow cannot solve")
	default:
		return errors.New("a section that is no part of a linear program, which gainflow cannot solve")
	}
}

func (p *parser) readObjective() (err error) {
	p.readLabel()
	p.inObjective = true
	defer func() { p.inObjective = false }()
	p.Offset, err = p.readTerms(func(j int, coefficient float64) { p.Columns[j].Cost += coefficient })
	if err == nil && !p.atBoundary() {
		return p.unexpected(`+, - or "Subject To"`)
	}
	return err
}

// readLabel returns the name before a colon, or "". Some writers begin such names with a digit.
func (p *parser) readLabel() string {
	if !p.atLabel() {
		return ""
	}
	label := ""
	for ; p.token.kind != colon; p.advance() {
		label += p.token.text
	}
	p.advance()
	return label
}

func (p *parser) atLabel() bool {
	if p.token.kind != word && p.token.kind != numeral {
		return false
	}
	ahead := p.scanner
	if p.token.kind == numeral {
		ahead.rest = ahead.rest[nameLength(ahead.rest):]
	}
	next := ahead.next()
	return next.kind == colon
}

func (p *parser) readConstraint() error {
	row := linear.Row{Line: p.token.line, Lower: math.Inf(-1), Upper: math.Inf(1)}
	if row.Name = p.readLabel(); row.Name != "" {
		if line, taken := p.rowLines[row.Name]; taken {
			return fmt.Errorf("the name %s is already that of the constraint on line %d", text.Quote(row.Name), line)
		}
		p.rowLines[row.Name] = row.Line
	}
	if p.token.kind == word && p.peek().kind == colon {
		return errors.New("an SOS constraint, which gainflow cannot solve")
	}
	left, hasLeft := p.readLeftSide()
	p.inRow = true // no section begins before its relation
	constant, err := p.readTerms(func(j int, coefficient float64) { p.AddEntry(len(p.Rows), j, coefficient, p.token.line) })
	p.inRow = false
	if err != nil {
		return err
	}
	if err := p.readSides(left, hasLeft, func(s side) { s.minus(constant).apply(&row.Lower, &row.Upper) }); err != nil {
		return err
	}
	// Were a variable allowed here, "x >= 2 y" would end at the 2, and hand y to the next constraint.
	if !p.token.first && p.token.kind != endOfText && !p.atLabel() {
		return p.unexpected("the end of the constraint (variables belong on the left)")
	}
	p.Rows = append(p.Rows, row)
	return nil
}

func (p *parser) readBound() error {
	left, hasLeft := p.readLeftSide()
	if p.token.kind != word {
		return p.unexpected("a variable")
	}
	j := p.Column([]byte(p.token.text), p.token.line)
	c := &p.Columns[j]
	c.Line = p.token.line
	if p.advance(); !hasLeft && strings.EqualFold(p.token.text, "free") {
		c.Lower, c.Upper = math.Inf(-1), math.Inf(1)
		p.advance()
		return nil
	}
	return p.readSides(left, hasLeft, func(s side) { s.apply(&c.Lower, &c.Upper) })
}

func (p *parser) readInteger(isBinary bool) error {
	if p.token.kind != word {
		return p.unexpected("a variable")
	}
	j := p.Column([]byte(p.token.text), p.token.line)
	c := &p.Columns[j]
	if c.Integer = true; isBinary {
		c.Lower, c.Upper = max(c.Lower, 0), min(c.Upper, 1)
	}
	p.advance()
	return nil
}

// nameRows names those that have no name as CPLEX does: c1, c2 and so on.
func (p *parser) nameRows() {
	for i := range p.Rows {
		if row := &p.Rows[i]; row.Name == "" {
			for row.Name = "c" + strconv.Itoa(i+1); p.rowLines[row.Name] > 0; {
				row.Name += "_"
			}
		}
	}
}
