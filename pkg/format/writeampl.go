package format

import (
	"bufio"
	"errors"
	"io"

	"github.com/gainflow/gainflow/pkg/format/internal/nl"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// The result codes of a .sol file, which callers read by their hundreds.
const (
	amplSolved = 0
	// An optimum of another model than the caller's. Pyomo warns of it, and AMPL calls it "solved?".
	amplFractional = 100
	amplRelaxed    = 101
	amplInfeasible = 200
	amplUnbounded  = 300
	amplLimit      = 400
	amplFailure    = 500
)

// WriteAMPLSolution writes the .sol file with which a solver answers AMPL, Pyomo or JuMP. The model must have been
// read from .nl. The caller's user is shown the message.
func WriteAMPLSolution(w io.Writer, m *Model, sol *network.Solution, message string) error {
	if m.Format != NL || m.origin == nil {
		return errors.New("only a model that was read from .nl has a solution for AMPL")
	}
	s, err := m.ProgramSolution(sol)
	if err != nil {
		return err
	}
	answer := nl.Sol{Message: message, Code: amplCode(sol, s), Duals: s.Dual, Values: s.Value}
	// JuMP looks for the duals of the bounds under Ipopt's names.
	atLower, atUpper := make([]float64, len(s.ReducedCost)), make([]float64, len(s.ReducedCost))
	for j, reduced := range s.ReducedCost {
		if (reduced > 0) != m.Maximize {
			atLower[j] = reduced
		} else {
			atUpper[j] = reduced
		}
	}
	answer.Suffixes = []nl.Suffix{
		{Name: "rc", Values: s.ReducedCost}, {Name: "ipopt_zL_out", Values: atLower}, {Name: "ipopt_zU_out", Values: atUpper},
		{Name: "unbdd", Values: s.Ray}, {Name: "dunbdd", OfRows: true, Values: s.Farkas},
	}
	out := text.NewWriter(w)
	answer.Write(out, m.origin.header)
	return out.Flush()
}

func amplCode(sol *network.Solution, s *ProgramSolution) int {
	switch {
	case sol.Status == network.Infeasible:
		return amplInfeasible
	case sol.Status == network.Unbounded:
		return amplUnbounded
	case sol.Status != network.Optimal:
		return amplLimit
	case sol.Relaxation != nil:
		return amplRelaxed
	case s.Fractional > 0:
		return amplFractional
	}
	return amplSolved
}

// WriteAMPLFailure writes the .sol file for an .nl file that could not be read or solved, of which it reads the start.
func WriteAMPLFailure(w io.Writer, model io.Reader, message string) error {
	lines := bufio.NewReader(model)
	header, _ := nl.ReadHeader(func() ([]byte, error) { return lines.ReadSlice('\n') }) // the message says what is wrong with it
	out := text.NewWriter(w)
	(&nl.Sol{Message: message, Code: amplFailure}).Write(out, header)
	return out.Flush()
}
