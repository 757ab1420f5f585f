package web

import (
	"context"
	"net/http"

	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Solved calls use on a done job's model and solution, which are valid until use returns.
type Solved func(ctx context.Context, id string, use func(*format.Model, *network.Solution) error) error

// Results answers the page's questions about results.
type Results struct{ shelf shelf[browse.Result] }

// NewResults returns Results that last until life ends.
func NewResults(life context.Context, solved Solved) *Results {
	source := func(ctx context.Context, id string, use func(*browse.Result)) error {
		return solved(ctx, id, func(m *format.Model, sol *network.Solution) error {
			result, err := browse.Open(ctx, m, sol)
			if err == nil {
				use(result)
			}
			return err
		})
	}
	return &Results{shelf[browse.Result]{life: life, source: source}}
}

// Wait returns once life has ended and every result is closed.
func (s *Results) Wait() { s.shelf.wait() }

// Answer serves a route with the wildcards {id} and {part}. The part is overview, arcs or nodes.
func (s *Results) Answer(r *http.Request) (any, error) {
	return s.shelf.ask(r, func(r *http.Request, result *browse.Result) (any, error) {
		switch r.PathValue("part") {
		case "overview":
			return result.Overview(), nil
		case "arcs":
			return result.Arcs(r.Context(), queryIn(r))
		case "nodes":
			return result.Nodes(queryIn(r))
		}
		return nil, &client.Error{StatusCode: http.StatusNotFound, Message: "a result has an overview, arcs and nodes"}
	})
}
