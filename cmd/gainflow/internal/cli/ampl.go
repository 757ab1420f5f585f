package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const namesHint = "For the model's own names, use symbolic_solver_labels=True in Pyomo, or option gainflow_auxfiles rc in AMPL."

// isAMPL reports whether the command line is "STUB -AMPL [KEY=VALUE...]", with which modelling systems call a solver.
func isAMPL(args []string) bool { return len(args) > 1 && args[1] == "-AMPL" }

// answerAMPL solves STUB.nl and writes STUB.sol. That file tells of a failure too, so the exit code is 0 once it is written.
func answerAMPL(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	stub := args[0]
	if !isRegularFile(stub + ".nl") {
		stub = strings.TrimSuffix(stub, ".nl")
	}
	model, err := os.Open(stub + ".nl")
	if err != nil {
		fmt.Fprintf(stderr, "gainflow: %v\n", err)
		return int(exitFailure)
	}
	defer model.Close()
	options := amplOptions(splitOptions(os.Getenv("gainflow_options")), args[2:])
	m, sol, failure := solveForAMPL(ctx, model.Name(), options, stderr)
	message := amplMessage(m, sol, failure)
	err = atomicfile.Write(stub+".sol", func(w *os.File) error {
		if sol == nil {
			return format.WriteAMPLFailure(w, model, message)
		}
		return format.WriteAMPLSolution(w, m, sol, message)
	})
	if !strings.HasPrefix(os.Getenv("version"), "AMPL") { // AMPL exports that option, and prints the message itself
		fmt.Fprintln(stdout, message)
	}
	if err != nil {
		fmt.Fprintf(stderr, "gainflow: %v\n", err)
		return int(exitFailure)
	}
	return 0
}

// solveForAMPL returns a solution beside an error if only an output could not be written.
func solveForAMPL(ctx context.Context, path string, options []string, stderr io.Writer) (*format.Model, *network.Solution, error) {
	h, err := newHostedRun(ctx, options, stderr)
	if err == nil {
		err = h.prepare(h.cmd, path)
	}
	if err != nil {
		return nil, nil, err
	}
	defer h.close()
	tuneMemory()
	h.format = string(format.NL)
	m, err := h.read(h.cmd, path)
	if err != nil {
		return nil, nil, errors.New(strings.TrimPrefix(err.Error(), path+": ")) // the caller's user has never seen the file
	}
	sol, err := h.solve(m, "")
	if sol == nil && ctx.Err() != nil {
		return m, &network.Solution{Status: network.Limit}, nil
	}
	return m, sol, err
}

// splitOptions cuts text at the spaces that are outside quotes, and takes the quotes away.
func splitOptions(text string) []string {
	if text == "" {
		return nil
	}
	quoted := regexp.MustCompile(`"([^"]*)"|'([^']*)'`)
	words := regexp.MustCompile(`(?:`+quoted.String()+`|\S)+`).FindAllString(text, -1)
	for i, word := range words {
		words[i] = quoted.ReplaceAllString(word, "$1$2")
	}
	return words
}

// amplOptions returns each option once, as KEY=VALUE or KEY. AMPL's users also write KEY VALUE and KEY = VALUE, and Pyomo
// gives every option twice. The last place counts, so the command line overrides the environment.
func amplOptions(lists ...[]string) (options []string) {
	flags := submitCommand().Flags()
	for _, words := range lists {
		for len(words) > 0 {
			option := words[0]
			for words = words[1:]; len(words) > 0; words = words[1:] {
				flag, next := flags.Lookup(flagName(option)), words[0]
				bare := !strings.Contains(option, "=") && !strings.Contains(next, "=")
				if bare && (flag == nil || flag.NoOptDefVal == "" || next == "0" || next == "1") {
					next = "=" + next
				} else if next != "=" && (!strings.HasSuffix(option, "=") || strings.Contains(next, "=")) {
					break
				}
				option += next
			}
			// Callers give these to any solver. There is always a .sol file, and never a log.
			if key, _, _ := strings.Cut(option, "="); key != "wantsol" && key != "outlev" && option != "" {
				options = append(slices.DeleteFunc(options, func(earlier string) bool { return earlier == option }), option)
			}
		}
	}
	return options
}

// amplMessage puts what matters most first, since some callers show only its start.
func amplMessage(m *format.Model, sol *network.Solution, failure error) string {
	name := "gainflow " + strings.TrimPrefix(version(), "v")
	if sol == nil {
		message := printable(fmt.Sprintf("%s: failure: %v", name, failure))
		if strings.Contains(message, "_scon[") {
			message += "\n" + namesHint
		}
		return message
	}
	lines := []string{name + ": " + amplHeadline(sol)}
	for _, warning := range append(slices.Clip(m.Warnings), sol.Warning) {
		if warning != "" {
			lines = append(lines, "warning: "+warning)
		}
	}
	if failure != nil {
		lines = append(lines, "warning: "+failure.Error())
	}
	if sol.Explanation != nil && sol.Relaxation == nil {
		if s, err := m.ProgramSolution(sol); err == nil { // if not, writing the answer says why
			lines = append(lines, s.Explanation)
		}
	}
	if sol.Relaxation != nil {
		lines = append(lines, describeViolations(sol.Relaxation.Violations, m)...)
	} else if sol.Status == network.Infeasible {
		lines = append(lines, "The option relax=1 finds the flow that breaks bounds and balances least.")
	}
	if all := strings.Join(lines, " "); strings.Contains(all, "_scon[") || strings.Contains(all, "_svar[") {
		lines = append(lines, namesHint)
	}
	lines = append(lines, counted(sol.Stats.Pivots, "pivot")+" in "+seconds(sol.Stats.SolveSeconds))
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

func amplHeadline(sol *network.Solution) string {
	switch {
	case sol.Status == network.Limit:
		return "stopped at a limit"
	case sol.Status != network.Optimal:
		return string(sol.Status)
	case sol.Relaxation != nil:
		return "RELAXED, since the model as given is infeasible; objective " + rounded(sol.Objective)
	}
	return "optimal; objective " + rounded(sol.Objective)
}
