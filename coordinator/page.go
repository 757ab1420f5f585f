package coordinator

import (
	"context"
	"io"
	"net/http"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// addPage gives the server what a browser is shown.
func (c *coordinator) addPage() {
	results := web.NewResults(c.life, c.api.Solved)
	c.background(func(context.Context) { results.Wait() })
	c.api.Mount(web.Handler())
	c.api.Extend("GET /v1/page/jobs/{id}/{part}", func(_ http.ResponseWriter, r *http.Request) (any, error) {
		// A result may still be open after its job was deleted.
		if id := r.PathValue("id"); consensus.Get(c.api.Node, func(st *state.State) bool { return st.Job(id) == nil }) {
			return nil, state.NoJob(id)
		}
		return results.Answer(r)
	})
	c.api.Report = func(w io.Writer, title string, m *format.Model, sol *network.Solution) error {
		return web.Report{Title: title}.Write(c.life, w, m, sol)
	}
}
