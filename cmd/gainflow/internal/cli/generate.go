package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
)

func generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate netgen|gnetgen|magen|mpgen|dense",
		Short: "Write a random, feasible test problem",
		Long: `Write a random, feasible test problem. The same options and seed give the same file on any machine.

netgen, gnetgen, magen and mpgen follow Clark, Kennington, Meyer and Ramamurti (1989). Presets match
that paper's shapes, not its exact instances. DIMACS and .gfn are written without holding the arcs.`,
		Example: `  gainflow generate gnetgen --preset G14 --seed 1 --output g14.gmin
  gainflow generate magen --quasi-trees 500 --output medium.gmin.gz
  gainflow generate dense --sources 10000 --sinks 10000 --output huge.gfn`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError{errors.New("name a generator: netgen, gnetgen, magen, mpgen or dense")}
		},
	}
	cmd.AddCommand(netgenCommand(), gnetgenCommand(), magenCommand(), mpgenCommand(), denseCommand())
	return cmd
}

func netgenCommand() *cobra.Command {
	g := defaultTransshipment()
	cmd := generatorCommand("netgen", "A pure transshipment problem", "--nodes 60000 --arcs 500000 --output pure.min", &g)
	transshipmentFlags(cmd.Flags(), &g)
	presetFlag(cmd, &g, generate.NetgenPresets, "N15 to N35", func() int { return g.Nodes })
	return cmd
}

func gnetgenCommand() *cobra.Command {
	g := generate.Gnetgen{Netgen: defaultTransshipment(), Gain: generate.Range[float64]{Min: 0.5, Max: 1.5}}
	cmd := generatorCommand("gnetgen", "A transshipment problem with gains", "--preset G22 --gain 0.8:1 --output lossy.gmin", &g)
	transshipmentFlags(cmd.Flags(), &g.Netgen)
	cmd.Flags().Var(rangeFlag[float64]{&g.Gain}, "gain", "the arcs' gains")
	presetFlag(cmd, &g, generate.GnetgenPresets, "G1 to G22", func() int { return g.Nodes })
	return cmd
}

func magenCommand() *cobra.Command {
	g := generate.Magen{
		Sources: 15_000, Sinks: 15_000, Arcs: 320_000, QuasiTrees: 1, Cost: generate.Range[int]{Min: 1, Max: 100},
		Capacity: generate.Range[int]{Min: 20, Max: 100}, Gain: generate.Range[float64]{Min: 0.9, Max: 1.1},
	}
	cmd := generatorCommand("magen", "A transportation problem with a chosen number of quasi-trees", "--preset 4.50 --output fine.gmin", &g)
	magenFlags(cmd.Flags(), &g)
	presetFlag(cmd, &g, generate.MagenPresets, "4.00, 4.01, 4.03, 4.05, 4.10, 4.50, tight or loose", func() int { return g.Sources + g.Sinks })
	return cmd
}

func mpgenCommand() *cobra.Command {
	g := generate.Mpgen{Magen: generate.MagenPresets()[0].Generator, Periods: 400, Stores: 10}
	g.Sources, g.Sinks, g.Arcs, g.QuasiTrees = 100, 100, 2000, 5
	cmd := generatorCommand("mpgen", "A magen problem for each of many periods, tied by stores; its sizes are those of one period",
		"--periods 365 --stores 20 --output year.gmin", &g)
	cmd.Flags().IntVar(&g.Periods, "periods", g.Periods, "number of periods")
	cmd.Flags().IntVar(&g.Stores, "stores", g.Stores, "number of sources that can keep goods until the next period")
	magenFlags(cmd.Flags(), &g.Magen)
	return cmd
}

func magenFlags(flags *pflag.FlagSet, g *generate.Magen) {
	endFlags(flags, &g.Sources, &g.Sinks)
	flags.IntVar(&g.Arcs, "arcs", g.Arcs, "number of arcs")
	flags.IntVar(&g.QuasiTrees, "quasi-trees", g.QuasiTrees, "quasi-trees at the optimum, at least")
	flags.Var(rangeFlag[int]{&g.Cost}, "cost", "the arcs' costs")
	flags.Var(rangeFlag[int]{&g.Capacity}, "capacity", "the arcs' capacities; a sink demands about 55")
	flags.Var(rangeFlag[float64]{&g.Gain}, "gain", "the arcs' gains")
}

func denseCommand() *cobra.Command {
	g := generate.Dense{Sources: 1000, Sinks: 1000}
	cmd := generatorCommand("dense", "A transportation problem with an arc from every source to every sink",
		"--sources 2000 --sinks 2000 --output dense.gfn", &g)
	endFlags(cmd.Flags(), &g.Sources, &g.Sinks)
	return cmd
}

func defaultTransshipment() generate.Netgen {
	return generate.Netgen{
		Nodes: 2000, Arcs: 13_000, Sources: 150, Sinks: 600, Supply: 300_000,
		Cost: generate.Range[int]{Min: 1, Max: 100}, Capacitated: 100, Capacity: generate.Range[int]{Min: 1000, Max: 2000},
	}
}

func transshipmentFlags(flags *pflag.FlagSet, g *generate.Netgen) {
	flags.IntVar(&g.Nodes, "nodes", g.Nodes, "number of nodes; the sizes that are not given keep in proportion to it")
	flags.IntVar(&g.Arcs, "arcs", g.Arcs, "number of arcs")
	endFlags(flags, &g.Sources, &g.Sinks)
	flags.IntVar(&g.Supply, "supply", g.Supply, "total supply")
	flags.Var(rangeFlag[int]{&g.Cost}, "cost", "the arcs' costs")
	flags.IntVar(&g.Capacitated, "capacitated", g.Capacitated, "`percentage` of arcs with a capacity")
	flags.Var(rangeFlag[int]{&g.Capacity}, "capacity", "the arcs' capacities")
}

func endFlags(flags *pflag.FlagSet, sources, sinks *int) {
	flags.IntVar(sources, "sources", *sources, "number of sources")
	flags.IntVar(sinks, "sinks", *sinks, "number of sinks")
}

// presetFlag adds --preset, which sets every parameter of g that no other flag does. When the flags change the
// number of nodes, the sizes that they leave alone keep their proportion to it.
func presetFlag[G generate.Generator](cmd *cobra.Command, g *G, presets func() []generate.Preset[G], names string, nodes func() int) {
	flags, start := cmd.Flags(), *g
	name := flags.String("preset", "", "start from the paper's problem of this `name`: "+names)
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		if *name != "" {
			if start, err = generate.FindPreset(presets(), *name); err != nil {
				return usageError{err}
			}
		}
		given := map[pflag.Value]string{}
		flags.Visit(func(f *pflag.Flag) { given[f.Value] = f.Value.String() })
		*g = start
		before := nodes()
		for flag, text := range given {
			err = errors.Join(err, flag.Set(text))
		}
		growth := float64(nodes()) / float64(before)
		for _, name := range []string{"arcs", "supply", "quasi-trees"} {
			err = errors.Join(err, growFlag(flags, name, growth))
		}
		if flags.Lookup("nodes") != nil {
			err = errors.Join(err, growFlag(flags, "sources", growth), growFlag(flags, "sinks", growth))
		}
		return err
	}
}

// growFlag multiplies a count, if the command has it and the user did not give it.
func growFlag(flags *pflag.FlagSet, name string, growth float64) error {
	count, err := flags.GetInt(name)
	if err == nil && !flags.Changed(name) {
		return flags.Set(name, strconv.Itoa(max(1, int(float64(count)*growth))))
	}
	return nil
}

// generatorCommand writes what g generates. g is a pointer, and is read only once the flags have filled it in.
func generatorCommand(name, short, example string, g generate.Generator) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Example: "  gainflow generate " + name + " " + example, Args: cobra.NoArgs}
	flags := cmd.Flags()
	flags.SortFlags = false
	output := flags.StringP("output", "o", "-", "write to this `file`, in the format that its name suggests; - is standard output")
	formatName := flags.String("format", "", "write this `format`, whatever the file is called (default dimacs)")
	seed := flags.Uint64("seed", 1, "seed of the random numbers")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		f, err := format.Parse(*formatName)
		if err != nil {
			return usageError{err}
		}
		problem, err := g.Generate(*seed)
		if err != nil {
			return usageError{err}
		}
		return writeProblem(cmd, problem, *output, f)
	}
	return cmd
}

func writeProblem(cmd *cobra.Command, problem *generate.Problem, path string, f format.Format) error {
	if f == "" {
		f = cmp.Or(format.ByName(path), format.DIMACS)
	}
	model := &format.Model{Network: &network.Network{Nodes: problem.Nodes}}
	model.Stream = func(visit func(int, *network.Arcs) error) error {
		return problem.Stream(func(first int, arcs *network.Arcs) error {
			return cmp.Or(cmd.Context().Err(), visit(first, arcs))
		})
	}
	var warnings []string
	var err error
	if path == stdio {
		warnings, err = format.WriteNetwork(cmd.OutOrStdout(), model, f)
	} else if warnings, err = format.WriteNetworkFile(path, model, f); err == nil {
		cmd.PrintErrf("wrote %s: %d nodes, %d arcs\n", path, problem.Nodes.NumNodes(), problem.NumArcs)
	}
	printRemarks(cmd.ErrOrStderr(), warnings, nil)
	if err != nil && cmd.Context().Err() != nil {
		return exitLimit
	}
	return err
}

// rangeFlag reads MIN:MAX, or one number for both.
type rangeFlag[T int | float64] struct{ *generate.Range[T] }

func (rangeFlag[T]) Type() string { return "min:max" }

func (r rangeFlag[T]) String() string { return fmt.Sprintf("%v:%v", r.Min, r.Max) }

func (r rangeFlag[T]) Set(text string) error {
	least, most, both := strings.Cut(text, ":")
	if !both {
		most = least
	}
	for end, text := range map[*T]string{&r.Min: least, &r.Max: most} {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errors.New("want two numbers, as in 1:100")
		}
		if *end = T(x); float64(*end) != x {
			return fmt.Errorf("%s is not a whole number", text)
		}
	}
	return nil
}
