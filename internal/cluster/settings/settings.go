// Package settings has the options that go with a job, from the HTTP API through raft to wherever it is solved.
//
// An option is one field here and one of the same name in client.SubmitOptions. Its JSON name is its parameter in the
// API, and its Go name is that of the field of solver.Options or format.ReadOptions that it sets.
package settings

import (
	"errors"
	"time"

	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Options say how a job's problem is read and solved.
type Options struct {
	Pricing    client.Pricing `json:"pricing,omitempty"`
	Engine     solver.Engine  `json:"engine,omitempty"`
	Threads    int            `json:"threads,omitempty"`
	Scan       solver.Scan    `json:"scan,omitempty"`
	Penalty    solver.Penalty `json:"penalty,omitempty"`
	NoPresolve bool           `json:"no_presolve,omitempty"`
	TimeLimit  time.Duration  `json:"time_limit,omitempty"`
	Relax      bool           `json:"relax,omitempty"`
	TimePhases bool           `json:"time_phases,omitempty"`
	Tolerance  float64        `json:"tolerance,omitempty"`
	Repeatable bool           `json:"repeatable,omitempty"`
	// KeepSolutions has a study store each scenario's whole solution.
	KeepSolutions bool `json:"keep_solutions,omitempty"`

	Encoding string       `json:"encoding,omitempty"`
	Decimal  string       `json:"decimal,omitempty"`
	Sense    format.Sense `json:"sense,omitempty"`
	// Columns has a line for each time that its parameter was given.
	Columns string `json:"column,omitempty" query:"lines"`

	Metric          string  `json:"metric,omitempty"`
	LossPerDistance float64 `json:"loss_per_distance,omitempty"`
	MaxDistance     float64 `json:"max_distance,omitempty"`
	SupplyAtMost    bool    `json:"supply_at_most,omitempty"`
}

// Solver returns the options as the solver takes them.
func (o Options) Solver() solver.Options { return fields.As[solver.Options](o) }

// Reader returns the options as the readers take them.
func (o Options) Reader() format.ReadOptions { return fields.As[format.ReadOptions](o) }

// Rereader is Reader for a problem that was accepted. A column that an earlier release left out stays out.
func (o Options) Rereader() format.ReadOptions {
	o.Columns += "\nignore=*"
	return o.Reader()
}

// Validate returns an error that names an option that makes no sense.
func (o Options) Validate() error {
	if o.Pricing != "" && o.Pricing != client.AutoPricing && o.Pricing != client.LocalPricing && o.Pricing != client.RemotePricing {
		return errors.New("pricing must be one of auto, local, remote")
	}
	solving, reading := o.Solver(), o.Reader()
	return errors.Join(solving.Validate(), reading.Validate())
}
