package mps

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/linear"
)

// Comments that say what MPS cannot: PuLP's, lp_solve's, and the one that Write leaves when it negates the costs.
const (
	pulpMaximize    = "*SENSE:Maximize"
	lpSolveMaximize = "*<meta origsense='MAX'>"
	negatedComment  = "* The costs are negated: the model maximises."
)

// dialect is what a file shows of the program that wrote it. Writers disagree on how to maximise, and on the sign of
// the objective's constant.
type dialect struct {
	pulpMaximizes, lpSolve, lpSolveMaximizes, glpk, negated bool
	// python and rust are set by exponents as in 1.0e+00 and 1.0e0. PuLP 4, whose writer is in Rust, negates the costs
	// of a model that maximises, under the same comment with which earlier ones left them alone.
	python, rust bool
	// constant names the column that Write added for the objective's constant.
	constant string
}

func (d *dialect) readComment(line []byte) {
	comment := string(bytes.TrimSpace(line))
	d.pulpMaximizes = d.pulpMaximizes || strings.EqualFold(comment, pulpMaximize)
	d.lpSolve = d.lpSolve || strings.HasPrefix(comment, "*<meta creator='lp_solve")
	d.lpSolveMaximizes = d.lpSolveMaximizes || strings.EqualFold(comment, lpSolveMaximize)
	d.glpk = d.glpk || strings.HasPrefix(comment, "* Format:  ") && strings.HasSuffix(comment, " MPS")
	d.negated = d.negated || strings.EqualFold(comment, negatedComment)
	if name, found := strings.CutPrefix(comment, "* "+linear.ConstantComment); found {
		d.constant = name
	}
}

func (d *dialect) observeNumber(field []byte) {
	_, exponent, found := bytes.Cut(field, []byte("e"))
	if !found || len(exponent) == 0 || len(field) < len("1.00000e0") {
		return
	}
	d.python = d.python || exponent[0] == '+' || bytes.HasPrefix(exponent, []byte("-0"))
	d.rust = d.rust || exponent[0] != '+' && (exponent[0] != '-' || len(exponent) == len("-1"))
}

// settleObjective gives the program the objective that its author wrote. Overridden says that the user gives the sense.
func (r *reader) settleObjective(overridden bool) error {
	rhs := 0.0
	if r.objective >= 0 {
		rhs = r.rows[r.objective].rhs
	}
	// lp_solve writes the constant of the objective as minimised, whether or not it negates the costs.
	if r.Offset = 0 - rhs; (r.glpk || r.lpSolve) && !(r.lpSolve && r.senseGiven && r.Maximize) && rhs != 0 {
		r.Offset = rhs
		r.in.Notef("the right-hand side of the objective is its constant, as the program that wrote the file has it")
	}
	if r.constant != "" {
		r.FoldConstant(r.constant)
	}
	pays := slices.ContainsFunc(r.Columns, func(c linear.Column) bool { return c.Cost < 0 })
	switch {
	case r.senseGiven:
	case r.negated:
		r.unnegate()
	case r.lpSolveMaximizes:
		r.unnegate()
		r.in.Notef("lp_solve wrote a model that maximises with its costs negated, which was undone")
	case r.pulpMaximizes && r.rust && !r.python:
		r.unnegate()
		r.in.Notef("PuLP 4 wrote a model that maximises with its costs negated, which was undone")
	case overridden:
	case r.pulpMaximizes && r.python == r.rust && pays:
		return errors.New("the comment " + pulpMaximize + " leaves the sense in doubt, since PuLP 4 negates the costs under it and " +
			"earlier versions do not: give --maximize if the costs are as in the model, or --minimize if they are negated")
	case r.pulpMaximizes:
		r.Maximize = true
		r.in.Notef("maximising, as PuLP's comment %s asks", pulpMaximize)
	case r.glpk && r.BestAtRest():
		return errors.New("GLPK leaves the sense out of MPS, and the least of this objective is to do nothing: give --maximize or --minimize")
	case r.glpk:
		r.in.Warnf("GLPK leaves the sense out of MPS, so the objective was minimised: give --maximize or --minimize to settle it")
	}
	return nil
}

func (r *reader) unnegate() {
	r.Maximize, r.Offset = true, 0-r.Offset
	for j := range r.Columns {
		r.Columns[j].Cost = 0 - r.Columns[j].Cost
	}
}
