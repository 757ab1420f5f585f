package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// input is a problem in the format that some program reads.
type input struct {
	path  string
	bytes int64
	// negated is set when a model that maximises was written as one that minimises.
	negated bool
	// constant is the right-hand side of an MPS file's objective row.
	constant float64
	// real is set when a DIMACS file has gains, or numbers that are not whole.
	real bool
	// surplus is the sum of a DIMACS file's supplies. Unless it is 0, LEMON reads the balances as inequalities.
	surplus float64
}

// solveFile times the programs, of which gainflow is the first, on one problem.
func (b *bench) solveFile(ctx context.Context, programs []program, path string) ([]sample, error) {
	inputs := map[string]input{"": {path: path}}
	contestants := make([]contestant, len(programs))
	for i, p := range programs {
		if p.command == "" {
			continue
		}
		in, converted := inputs[p.reads]
		if !converted {
			var err error
			if in, err = b.convert(ctx, path, p.reads); p.reads == pureFile && (err != nil || in.real || in.surplus != 0) {
				continue
			} else if err != nil {
				return nil, err
			}
			inputs[p.reads] = in
		}
		if p.mostBytes == 0 || in.bytes <= p.mostBytes {
			contestants[i] = contestant{p.name, func(ctx context.Context) (sample, error) { return p.solve(ctx, in, b.limit) }}
		}
	}
	samples, err := b.compare(ctx, contestants)
	if err == nil && samples[0].status == failed {
		return nil, cmp.Or(command(ctx, b.gainflow, "solve", path), errors.New("gainflow gave no answer")) // again, for its message
	}
	return samples, err
}

// convert writes the problem in another format, and reads from that what it takes to compare objectives.
func (b *bench) convert(ctx context.Context, path, extension string) (input, error) {
	in := input{path: filepath.Join(b.scratch, "converted"+extension)}
	if err := command(ctx, b.gainflow, "convert", path, in.path); err != nil {
		return in, err
	}
	file, err := os.Open(in.path)
	if err != nil {
		return in, err
	}
	defer file.Close()
	var section, objective string
	lines := bufio.NewScanner(file)
	for lines.Scan() && !in.real && err == nil {
		line := lines.Text()
		in.bytes += int64(len(line)) + 1
		switch {
		case strings.HasPrefix(line, "*") || strings.HasPrefix(line, "c"):
			in.negated = in.negated || strings.Contains(line, "negated")
		case extension == pureFile:
			in.real = !strings.HasPrefix(line, "p min") && strings.ContainsAny(line, ".eip")
			if strings.HasPrefix(line, "n ") {
				var supply float64
				supply, err = strconv.ParseFloat(line[strings.LastIndexByte(line, ' ')+1:], 64)
				in.surplus += supply
			}
		case !strings.HasPrefix(line, " "):
			section = line
		case section == "ROWS" && strings.HasPrefix(line, " N "):
			objective = cmp.Or(objective, line[len(" N "):])
		case section == "RHS":
			if fields := strings.Fields(line); len(fields) > 2 && fields[1] == objective {
				in.constant, err = strconv.ParseFloat(fields[2], 64)
			}
		}
	}
	return in, cmp.Or(err, lines.Err())
}
