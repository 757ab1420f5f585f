// Command bench measures gainflow beside other solvers, and repeats the experiments of the paper that it follows.
// It prints Markdown tables, and with -docs puts them and their plots into the manual.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"time"
)

const usage = `Usage: go run ./bench [flags] COMMAND

  race           generated problems, beside the solvers on PATH: clp, dimacs-solver, glpsol, highs
  shapes         grids, maps, maximum flow and many periods, also beside LEMON's cost scaling and preflow
  files FILE...  your own models, in any format, beside the same solvers
  sweep          time and memory against size
  kernel         the pricing kernel beside the memory's bandwidth
  paper          the experiments of Clark, Kennington, Meyer and Ramamurti
  periods        only their experiment on multi-period problems

Flags:
`

// bench is one run of the command.
type bench struct {
	report
	gainflow string
	// scratch holds the generated and converted problems.
	scratch string
	seed    uint64
	shrink  int
	runs    int
	limit   time.Duration
	// beganBusy is set if other work was running at the start.
	beganBusy bool
}

func main() {
	b := bench{report: report{out: os.Stdout}}
	flag.StringVar(&b.docs, "docs", "", "write the tables and plots into the manual in this `directory`")
	flag.StringVar(&b.gainflow, "gainflow", "", "the `binary` to time (default: build this checkout)")
	flag.Uint64Var(&b.seed, "seed", 1, "seed of the generated problems")
	flag.IntVar(&b.shrink, "shrink", 1, "make the generated problems this many `times` smaller, for a quick look")
	flag.IntVar(&b.runs, "runs", 7, "take the median of at most this many runs")
	flag.DurationVar(&b.limit, "limit", 40*time.Second, "stop any one solve after this long")
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, usage)
		flag.PrintDefaults()
	}
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, flag.Args())
	stop()
	if errors.Is(err, flag.ErrHelp) {
		flag.Usage()
		os.Exit(2)
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context, args []string) (err error) {
	if len(args) == 0 || (args[0] == "files") != (len(args) > 1) || b.runs < 1 || b.shrink < 1 {
		return flag.ErrHelp
	}
	if b.scratch, err = os.MkdirTemp("", "gainflow-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	b.page, b.beganBusy = "performance.md", isBusy()
	switch args[0] {
	case "race":
		return b.race(ctx)
	case "shapes":
		return b.shapes(ctx)
	case "files":
		return b.files(ctx, args[1:])
	case "sweep":
		return b.sweep(ctx)
	case "kernel":
		return b.kernel(ctx)
	case "paper":
		b.page = "experiments.md"
		return b.paper(ctx)
	case "periods":
		b.page = "experiments.md"
		_, err = b.periods(ctx)
		return err
	}
	return flag.ErrHelp
}
