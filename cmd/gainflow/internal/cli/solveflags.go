package cli

import (
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/solver"
)

// solveFlags are the flags that solve and submit share.
type solveFlags struct {
	readFlags
	options   solver.Options
	warmStart string
}

func (f *solveFlags) register(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	f.readFlags.register(cmd)
	flags.StringVar((*string)(&o.Engine), "engine", string(solver.Auto), "auto, serial, tpgrnet, pgrnet or mpgrnet")
	flags.IntVar(&o.Threads, "threads", 0, "threads to solve with (default one per core)")
	flags.DurationVar(&o.TimeLimit, "time-limit", 0, "stop with the status limit after this long, such as 30s")
	flags.StringVar(&f.warmStart, "warm-start", "", "start from the basis in this `SOLUTION.json`")
	flags.BoolVar(&o.Relax, "relax", false, "if infeasible, find the cheapest flow that breaks bounds and balances least")
	flags.Var((*shortfall)(&o.Tolerance), "tolerance",
		"the total `shortfall` that still counts as feasible (default from the model's amounts)")
	flags.BoolVar(&o.Repeatable, "repeatable", false, "give the same flows whatever the engine, threads, warm start or failover")
	flags.StringVar((*string)(&o.Scan), "scan", string(solver.LinearScan), "the serial engine's pricing: linear or node")
	flags.StringVar((*string)(&o.Penalty), "penalty", string(solver.GradualPenalty), "the cost of artificial arcs: gradual or big")
	flags.BoolVar(&o.NoPresolve, "no-presolve", false, "keep the simplex to the network as it is given")
	flags.BoolVar(&o.TimePhases, "time-phases", false, "report the time spent in each phase of the simplex")
}

func (f *solveFlags) validate() error {
	if err := f.options.Validate(); err != nil {
		return usageError{err}
	}
	return f.readFlags.validate()
}

// shortfall is the value of --tolerance. To the solver 0 means the default, so the least number stands in for it.
type shortfall float64

func (s *shortfall) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if *s = shortfall(x); x == 0 {
		*s = math.SmallestNonzeroFloat64
	}
	return err
}

func (s *shortfall) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }

func (*shortfall) Type() string { return "number" }
