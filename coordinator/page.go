package coordinator

import (
	"context"
	"net/http"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/view/web"
)

// addPage gives the server what a browser is shown.
func (c *coordinator) addPage() {
	results, studies := web.NewResults(c.life, c.api.Solved), web.NewStudies(c.life, c.api.Studied)
	c.background(func(context.Context) { results.Wait() })
	c.background(func(context.Context) { studies.Wait() })
	c.memory.WhenShort(results.CloseIdle)
	c.memory.WhenShort(studies.CloseIdle)
	c.api.Mount(web.Handler())
	c.addView("GET /v1/page/jobs/{id}/{part}", results.Answer)
	c.addView("GET /v1/page/jobs/{id}/study/{part}", studies.Answer)
}

func (c *coordinator) addView(pattern string, answer func(*http.Request) (any, error)) {
	c.api.Extend(pattern, func(_ http.ResponseWriter, r *http.Request) (any, error) {
		// A view may still be open after its job was deleted.
		if id := r.PathValue("id"); consensus.Get(c.api.Node, func(st *state.State) bool { return st.Job(id) == nil }) {
			return nil, state.NoJob(id)
		}
		return answer(r)
	})
}
