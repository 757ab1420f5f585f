package web

import (
	"context"
	"net/http"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

// Studied calls use on a study's model and results, which are valid until use returns. Each pass over the results has
// the scenarios that are finished by then.
type Studied func(ctx context.Context, id string, use func(*format.Model, study.Results) error) error

// Studies answers the page's questions about studies, finished or not.
type Studies struct{ shelf shelf[browse.Study] }

// NewStudies returns Studies that last until life ends.
func NewStudies(life context.Context, studied Studied) *Studies {
	source := func(ctx context.Context, id string, use func(*browse.Study)) error {
		return studied(ctx, id, func(m *format.Model, results study.Results) error {
			use(browse.OpenStudy(m, results))
			return nil
		})
	}
	return &Studies{shelf[browse.Study]{life: life, source: source}}
}

// Wait returns once life has ended and every study is closed.
func (s *Studies) Wait() { s.shelf.wait() }

// Answer serves a route with the wildcards {id} and {part}. The part is overview, scenarios, or scenario with the
// parameter index.
func (s *Studies) Answer(r *http.Request) (any, error) {
	return s.shelf.ask(r, func(r *http.Request, view *browse.Study) (any, error) {
		switch r.PathValue("part") {
		case "overview":
			return view.Overview(r.Context())
		case "scenarios":
			return view.Scenarios(r.Context(), queryIn(r))
		case "scenario":
			return view.Scenario(r.Context(), numberIn(r, "index", 0))
		}
		return nil, &client.Error{StatusCode: http.StatusNotFound, Message: "a study has an overview, scenarios and a scenario"}
	})
}
