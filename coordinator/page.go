package coordinator

import (
	"net/http"

	"github.com/gainflow/gainflow/coordinator/internal/api"
)

// addPage gives the server what a browser is shown.
func addPage(server *api.Server) {
	server.Mount(http.RedirectHandler("/v1/openapi.yaml", http.StatusFound))
}
