package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// pointFlags say that a model is points, and what its routes are.
type pointFlags struct {
	metric            string
	loss, maxDistance float64
	supplyAtMost      bool
}

func (f *pointFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.metric, "metric", "",
		"the input is points, and a route costs this `distance`: sqeuclidean, euclidean, cityblock, cosine or haversine (km)")
	flags.Float64Var(&f.loss, "loss-per-distance", 0, "the `share` of what is sent between points that each unit of distance loses")
	flags.Float64Var(&f.maxDistance, "max-distance", 0, "close the routes between points that are longer than this `distance`")
	flags.BoolVar(&f.supplyAtMost, "supply-at-most", false, "let each point send less than its supply")
}

func (f *pointFlags) fill(opts *format.ReadOptions) {
	opts.Metric, opts.SupplyAtMost = network.Metric(strings.ToLower(f.metric)), f.supplyAtMost
	opts.LossPerDistance, opts.MaxDistance = f.loss, f.maxDistance
}
