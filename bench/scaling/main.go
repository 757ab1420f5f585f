// Command scaling measures remote pricing with a coordinator and workers as separate processes on one Linux
// machine. It prints the Markdown tables of docs/scaling.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const usage = `Usage: go run ./bench/scaling [flags] COMMAND

  pays      solve time with a coordinator on one core and a worker on another, beside local pricing (needs taskset)
  size      memory and CPU time with four workers, beside local pricing
  workers   sweeps, CPU time and bytes with 1, 2, 4 and 8 workers
  delay     solve time with and without 2 ms of round-trip delay (needs root, ip, vde_switch and wirefilter)
  sparse    solve time of a sparse problem with idle workers attached

Flags:
`

// longest bounds a whole run.
const longest = 20 * time.Minute

// bench is one run of the command.
type bench struct {
	out      io.Writer
	gainflow string
	scratch  string
	side     int
	runs     int
	// dimensions is 0 for stored arcs, and slots is that of the worker of pays.
	dimensions, slots int
}

func main() {
	b := bench{out: os.Stdout}
	flag.StringVar(&b.gainflow, "gainflow", "", "the `binary` to measure (default: built from this checkout)")
	flag.IntVar(&b.side, "side", 6000, "the sources, and the sinks, of the dense problem; the sparse one has 100 times as many arcs")
	flag.IntVar(&b.dimensions, "dimensions", 0, "for pays and workers: use points in so many dimensions, in place of stored arcs")
	flag.IntVar(&b.slots, "slots", 0, "for pays: the worker's --slots; above 0 it is trusted, and shares the check")
	flag.IntVar(&b.runs, "runs", 3, "runs of which the median is given")
	flag.Usage = func() {
		fmt.Fprint(flag.CommandLine.Output(), usage)
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() == 0 || b.runs < 1 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, flag.Args())
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "scaling:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context, args []string) (err error) {
	if len(args) == 2 && args[0] == "round-trip" { // delay runs this in the workers' namespace
		return printRoundTrip(ctx, b.out, args[1])
	}
	command := map[string]func(context.Context) error{
		"pays": b.pays, "size": b.size, "workers": b.workers, "delay": b.delay, "sparse": b.sparse,
	}[args[0]]
	if command == nil || len(args) > 1 {
		return fmt.Errorf("unknown command %q: use pays, size, workers, delay or sparse", strings.Join(args, " "))
	}
	ctx, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	if b.scratch, err = os.MkdirTemp("", "gainflow-scaling-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if b.gainflow == "" {
		b.gainflow = filepath.Join(b.scratch, "gainflow")
		if _, err := output(ctx, "go", "build", "-o", b.gainflow, "github.com/gainflow/gainflow/cmd/gainflow"); err != nil {
			return err
		}
	}
	return command(ctx)
}

// output runs a program, and returns what it prints.
func output(ctx context.Context, args ...string) ([]byte, error) {
	out, err := exec.CommandContext(ctx, args[0], args[1:]...).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s: %w: %s", strings.Join(args, " "), err, failed.Stderr)
	}
	return out, err
}

func (b *bench) generate(ctx context.Context, args ...string) (string, error) {
	path := filepath.Join(b.scratch, "problem.gfn")
	_, err := output(ctx, slices.Concat([]string{b.gainflow, "generate"}, args, []string{"--seed", "1", "--output", path})...)
	return path, err
}

func (b *bench) dense(ctx context.Context) (string, error) {
	return b.generate(ctx, "dense", "--sources", strconv.Itoa(b.side), "--sinks", strconv.Itoa(b.side))
}

func (b *bench) header(columns ...string) {
	fmt.Fprintf(b.out, "| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

func median[T any](items []T, value func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}
