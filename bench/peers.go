package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/gainflow/gainflow/pkg/network"
)

// program is a solver with a command line. The patterns find its answer in what it prints.
type program struct {
	name, command string
	// args has FILE where the problem goes.
	args string
	// reads is the extension of the file that it reads, or "" for the problem as it was given.
	reads string
	// mostBytes, if set, spares the wait on a larger file.
	mostBytes int64
	// addsConstant is set if it takes a right-hand side on the objective row as the offset, and not minus it.
	addsConstant bool

	optimal, infeasible, unbounded string
}

const (
	mpsFile  = ".mps"
	pureFile = ".min"
)

// solveSeconds finds gainflow's time without starting and reading.
var solveSeconds = regexp.MustCompile(`"solve_seconds":([^,}]+)`)

var peers = []program{
	{
		name: "Clp", command: "clp", args: "FILE -dualS", reads: mpsFile,
		optimal: `Optimal objective (\S+)`, infeasible: `PrimalInfeasible`, unbounded: `DualInfeasible`,
	},
	{
		name: "LEMON", command: "dimacs-solver", args: "-long FILE", reads: pureFile,
		optimal: `Min flow cost: (\S+)`, infeasible: `Feasible flow: not found`,
	},
	{
		name: "GLPK", command: "glpsol", args: "--freemps FILE", reads: mpsFile, mostBytes: 6 << 20, addsConstant: true,
		optimal:    `obj = +(\S+)[^\n]*\n(?:[^\n]*perturbation[^\n]*\n)?OPTIMAL`,
		infeasible: `NO PRIMAL FEASIBLE`, unbounded: `UNBOUNDED`,
	},
	{
		name: "HiGHS", command: "highs", args: "FILE", reads: mpsFile,
		optimal: `(?s)status +: Optimal.*Objective value +: +(\S+)`, infeasible: `status +: Infeasible`, unbounded: `status +: Unbounded`,
	},
}

// programs returns gainflow, which it builds if need be, and then the peers on PATH.
func (b *bench) programs(ctx context.Context) ([]program, error) {
	if b.gainflow == "" {
		if b.gainflow = filepath.Join(b.scratch, "gainflow"); runtime.GOOS == "windows" {
			b.gainflow += ".exe"
		}
		if err := command(ctx, "go", "build", "-o", b.gainflow, "github.com/gainflow/gainflow/cmd/gainflow"); err != nil {
			return nil, err
		}
	}
	found := []program{{
		name: "gainflow", command: b.gainflow, args: "solve FILE --json",
		optimal: `"objective":([^,]+)`, infeasible: `"status":"infeasible"`, unbounded: `"status":"unbounded"`,
	}}
	for _, p := range peers {
		if _, err := exec.LookPath(p.command); err == nil {
			found = append(found, p)
		}
	}
	return found, nil
}

func command(ctx context.Context, name string, args ...string) error {
	if out, err := exec.CommandContext(ctx, name, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", filepath.Base(name), strings.Join(args, " "), err, out)
	}
	return nil
}

// solve times a whole process, from its start to its end.
func (p program) solve(ctx context.Context, file input, limit time.Duration) (sample, error) {
	args := strings.Fields(p.args)
	for i := range args {
		args[i] = strings.Replace(args[i], "FILE", file.path, 1)
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd, start := exec.CommandContext(ctx, p.command, args...), time.Now()
	out, err := cmd.CombinedOutput() // the answer is in the output, whatever the exit code
	seconds := time.Since(start).Seconds()
	if cmd.ProcessState == nil {
		return sample{}, err
	}
	s := p.answer(out)
	if s.status == network.Optimal && p.addsConstant {
		s.objective -= 2 * file.constant
	}
	if match := solveSeconds.FindSubmatch(out); match != nil {
		s.stats.SolveSeconds, _ = strconv.ParseFloat(string(match[1]), 64) // 0 shows as no figure
	}
	if file.negated {
		s.objective = -s.objective
	}
	if s.seconds, s.bytes = seconds, peakMemory(cmd.ProcessState); s.status == failed && seconds >= limit.Seconds() {
		s.status = network.Limit
	}
	return s, nil
}

func (p program) answer(out []byte) sample {
	says := func(pattern string) bool { return pattern != "" && regexp.MustCompile(pattern).Match(out) }
	if match := regexp.MustCompile(p.optimal).FindSubmatch(out); match != nil {
		if objective, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
			return sample{status: network.Optimal, objective: objective}
		}
	}
	switch {
	case says(p.infeasible):
		return sample{status: network.Infeasible}
	case says(p.unbounded):
		return sample{status: network.Unbounded}
	}
	return sample{status: failed}
}
