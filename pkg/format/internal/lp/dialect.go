package lp

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

var errLPSolve = errors.New("this is lp_solve's own LP format, and gainflow reads CPLEX LP: " +
	"have lp_solve write it as MPS, with lp_solve -S1 MODEL.lp -wfmps MODEL.mps, and solve that")

// isLPSolve reports whether a text begins as lp_solve's format does: with its comments, or with "max:", and then a semicolon.
func isLPSolve(all string) bool {
	start := strings.TrimSpace(all)
	word, _, labelled := strings.Cut(start[:min(len(start), len("maximise  :"))], ":")
	s := keyword(strings.ToLower(strings.TrimSpace(word)))
	opens := labelled && (s == minimize || s == maximize) || strings.HasPrefix(start, "/*") || strings.HasPrefix(start, "//")
	return opens && strings.Contains(start, ";")
}

// readComments takes the objective's constant from where GLPK and Write leave it.
func (p *parser) readComments(all string, log *text.Log) error {
	if _, after, found := strings.Cut(all, `\* constant term = `); found {
		written, _, _ := strings.Cut(after, " ")
		constant, ok := number.Parse(written)
		if !ok {
			return fmt.Errorf("GLPK's comment gives the objective's constant as %s, which is not a number", text.Quote(written))
		}
		p.Offset += constant
		log.Notef("the objective includes the constant %s, which GLPK left in a comment", written)
	}
	if after, found := strings.CutPrefix(all, `\ `+linear.ConstantComment); found {
		name, _, _ := strings.Cut(after, "\n")
		p.FoldConstant(strings.TrimSpace(name))
	}
	return build.CheckFinite("objective's constant", p.Offset)
}

// checkDashes refuses a name such as "x–y" whose parts are variables: a word processor has put a dash for a minus.
func (p *parser) checkDashes(all string) error {
	for j := 0; j < len(p.Columns) && (j > 0 || strings.Contains(all, "–")); j++ {
		if first, _, found := strings.Cut(p.ColumnName(j), "–"); found && p.HasColumn([]byte(first)) {
			return text.At(p.Columns[j].Line, fmt.Errorf("the dash in %s may be a minus: write - with spaces round it, or rename the variable",
				text.Quote(p.ColumnName(j))))
		}
	}
	return nil
}

// isVariable reports whether a keyword at the start of a line is a variable's name, where a section could begin too.
// A writer that breaks long lines may leave any word there.
func (p *parser) isVariable(s section) bool {
	next := p.peek()
	if p.inObjective && s != constraints {
		return p.constraintsFollow()
	}
	if p.inObjective {
		ahead := parser{Program: p.Program, scanner: p.scanner}
		ahead.advance()
		following, tokens := ahead.section()
		after := ahead.peek()
		return following == constraints && (tokens > 1 || after.first || after.kind != sign)
	}
	return p.HasColumn([]byte(p.token.text)) && (p.token.indent > p.indent || next.kind == relation || next.kind == sign && s != bounds)
}

// constraintsFollow reports whether the section of constraints is still to come.
func (p *parser) constraintsFollow() bool {
	if p.searched {
		return p.hasConstraints
	}
	ahead := parser{Program: p.Program, scanner: p.scanner}
	for ahead.advance(); ahead.token.kind != endOfText && !p.hasConstraints; ahead.advance() {
		s, _ := ahead.section()
		p.hasConstraints = s == constraints
		if ahead.token.kind == relation { // these are the bounds
			break
		}
	}
	p.searched = true
	return p.hasConstraints
}
