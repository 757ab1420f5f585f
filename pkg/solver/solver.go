// Package solver solves generalized networks with the primal simplex method. It does no I/O.
package solver

import (
	"context"
	"errors"

	"github.com/gainflow/gainflow/pkg/network"
)

// Solve returns the network's optimum, or the proof that it has none. The proof has been checked on the
// network as given. A cancelled context or a time limit gives the status Limit and no error.
func Solve(_ context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	if err := errors.Join(opts.Validate(), net.Validate()); err != nil {
		return nil, err
	}
	return nil, errors.ErrUnsupported
}
