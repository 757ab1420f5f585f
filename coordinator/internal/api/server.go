// Package api is a coordinator's HTTP interface, which openapi.yaml describes.
package api

import (
	"context"
	_ "embed" // for openapi.yaml
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/metrics"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/pkg/client"
)

// quorumTimeout outlasts an election. After it, the caller is told to try another coordinator.
const quorumTimeout = 4 * time.Second

//go:embed openapi.yaml
var specification string

// Config is what a server knows before its coordinator has joined a cluster.
type Config struct {
	Node        string
	Credentials *credentials.Credentials
	// Hosts are the names, besides loopback's, by which a coordinator without credentials may be called.
	Hosts []string
	// ExternalNATS replaces the members' own in discovery.
	ExternalNATS string
	Limits       Limits
	Metrics      *metrics.Work
	Log          *slog.Logger
	// Cluster returns the id of the cluster that the data directory belongs to, or "".
	Cluster func() string
	// Asked returns the ids of those who have answered a coordinator that is looking for a cluster.
	Asked func() []string
	// Ready returns why the coordinator is not a full member that can serve, or nil.
	Ready func() error
}

// Limits bound what a coordinator accepts.
type Limits struct {
	UploadBytes, DecompressedBytes int64
	Queued                         int
}

// Backend is the coordinator behind a server.
type Backend struct {
	Cluster string
	Node    *consensus.Node
	Network *peer.Network
	Files   *replica.Files
	Watcher *members.Watcher
	// Workers returns the live workers, and whether NATS is connected.
	Workers func() ([]client.Worker, bool)
	Work
}

// Server is the handler of the HTTP port.
type Server struct {
	config Config
	// Backend is set once, before attached. Only the routes that say so run before that.
	Backend

	attached  atomic.Bool
	mux       *http.ServeMux
	page      http.Handler
	transfers atomic.Int32
	signedOut endedSessions
}

// route is one operation. Its handler returns a reply to send as JSON, or nil once it has answered by itself.
type route struct {
	pattern string
	access  access
	// early is set if the route works before the coordinator has joined a cluster.
	early  bool
	handle func(http.ResponseWriter, *http.Request) (any, error)
}

func (s *Server) routes() []route {
	return append(s.jobRoutes(), []route{
		{"GET /healthz", anyone, true, text("text/plain", "ok\n")},
		{"GET /readyz", anyone, true, s.ready},
		{"GET /metrics", clients, true, s.metrics},
		{"GET /v1/openapi.yaml", anyone, true, text("application/yaml", specification)},
		{"GET /v1/session", anyone, true, s.session},
		{"POST /v1/session", anyone, true, s.signIn},
		{"DELETE /v1/session", anyone, true, s.signOut},
		{"GET /v1/discovery", anyRole, true, s.discovery},
		{"GET /v1/cluster", clients, false, func(http.ResponseWriter, *http.Request) (any, error) { return s.cluster(), nil }},
		{"POST /v1/coordinators/{id}/drain", coordinators, false, s.drain},
		{"POST /v1/coordinators/{id}/resume", coordinators, false, s.resume},
		{"DELETE /v1/coordinators/{id}", coordinators, false, s.remove},
		{"GET /v1/backup", coordinators, false, s.backup},
	}...)
}

// New returns a server that answers health checks and discovery at once, and the rest after Attach.
func New(config Config) *Server {
	s := &Server{config: config, mux: http.NewServeMux()}
	for _, r := range s.routes() {
		s.mux.Handle(r.pattern, s.serve(r))
	}
	return s
}

// Mount serves a page, to anyone, at every path that is not the API's.
func (s *Server) Mount(page http.Handler) { s.page = page }

// Extend adds a route of the page's own, with the rights and the errors of the routes about jobs.
func (s *Server) Extend(pattern string, handle func(http.ResponseWriter, *http.Request) (any, error)) {
	s.mux.Handle(pattern, s.serve(route{pattern, clients, false, handle}))
}

// Attach puts a coordinator behind the server.
func (s *Server) Attach(b Backend) {
	s.Backend = b
	s.attached.Store(true)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r, finish := withDeadlines(w, r)
	defer finish()
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if err := s.checkBrowser(r); err != nil {
		s.fail(w, r, err)
		return
	}
	switch _, pattern := s.mux.Handler(r); {
	case pattern == "" && strings.HasPrefix(r.URL.Path, "/v1/"):
		s.fail(w, r, s.noRoute(w, r))
	case pattern == "" && s.page != nil:
		s.page.ServeHTTP(w, r)
	default:
		s.mux.ServeHTTP(w, r)
	}
}

// noRoute is the mux's own refusal, as an error of the API.
func (s *Server) noRoute(w http.ResponseWriter, r *http.Request) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		other := r.Clone(r.Context())
		other.Method = method
		if _, pattern := s.mux.Handler(other); pattern != "" {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		return failure(http.StatusNotFound, "there is no such route; /v1/openapi.yaml lists them")
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	return failure(http.StatusMethodNotAllowed, "this route takes only %s", strings.Join(allowed, " and "))
}

func (s *Server) serve(rt route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if err := s.admit(w, r, rt); err != nil {
			s.fail(w, r, err)
			return
		}
		switch reply, err := rt.handle(w, r); {
		case err != nil:
			s.fail(w, r, err)
		case reply != nil:
			writeJSON(w, http.StatusOK, reply)
		}
	}
}

func (s *Server) admit(w http.ResponseWriter, r *http.Request, rt route) error {
	if err := s.authorize(r, rt.access); err != nil || rt.early {
		return err
	}
	if !s.attached.Load() {
		return failure(http.StatusServiceUnavailable, "this coordinator has not joined a cluster yet")
	}
	if len(consensus.Get(s.Node, (*state.State).Members)) == 0 {
		return failure(http.StatusServiceUnavailable, "this coordinator has not heard from a majority of the voters since it started")
	}
	// Job ids mean something else in another cluster, and an address that a client has learnt may lead to one.
	if wanted := r.Header.Get("Gainflow-Cluster"); wanted != "" && wanted != s.Cluster {
		return failure(http.StatusMisdirectedRequest, "this coordinator belongs to another cluster")
	}
	w.Header().Set("Gainflow-Cluster", s.Cluster)
	w.Header().Set("Gainflow-Coordinators", strings.Join(s.addresses(func(m state.Member) string { return m.HTTP }), ","))
	return nil
}

func text(contentType, body string) func(http.ResponseWriter, *http.Request) (any, error) {
	return func(w http.ResponseWriter, _ *http.Request) (any, error) {
		w.Header().Set("Content-Type", contentType+"; charset=utf-8")
		fmt.Fprint(w, body)
		return nil, nil
	}
}

func (s *Server) ready(w http.ResponseWriter, r *http.Request) (any, error) {
	if err := s.config.Ready(); err != nil {
		return nil, failure(http.StatusServiceUnavailable, "%v", err)
	}
	return text("text/plain", "ok\n")(w, r)
}

func writeJSON(w http.ResponseWriter, status int, reply any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply) // the caller is gone
}

func failure(status int, format string, args ...any) error {
	return &client.Error{StatusCode: status, Message: fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return failure(http.StatusBadRequest, format, args...)
}

func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	status := statusOf(err)
	if status == http.StatusInternalServerError && r.Context().Err() != nil { // the coordinator is stopping, for a cause of its own
		status = http.StatusServiceUnavailable
	}
	if status == http.StatusInternalServerError {
		s.config.Log.Error("a request failed", "route", r.Pattern, "error", err)
	}
	if errors.Is(err, budget.ErrBusy) {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Del("Content-Disposition")
	writeJSON(w, status, client.Error{Message: err.Error()})
}

func statusOf(err error) int {
	if refusal, ok := errors.AsType[*state.Refusal](err); ok {
		return statusOfRefusal(refusal.Reason)
	}
	if known, ok := errors.AsType[*client.Error](err); ok {
		return known.StatusCode
	}
	switch {
	case errors.Is(err, store.ErrFull):
		return http.StatusInsufficientStorage
	case errors.Is(err, replica.ErrLost):
		return http.StatusGone
	case errors.Is(err, consensus.ErrNoQuorum), errors.Is(err, replica.ErrUnreachable), errors.Is(err, context.Canceled):
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func statusOfRefusal(reason state.Reason) int {
	switch reason {
	case state.NotFound:
		return http.StatusNotFound
	case state.QueueFull:
		return http.StatusTooManyRequests
	case state.TooLarge:
		return http.StatusRequestEntityTooLarge
	case state.Invalid:
		return http.StatusBadRequest
	}
	return http.StatusConflict
}

// sync brings the local state up to date, which makes the read that follows linearizable.
func (s *Server) sync(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, quorumTimeout)
	defer cancel()
	return s.Node.Sync(ctx)
}

// propose commits a user's command under the request's idempotency key.
func (s *Server) propose(r *http.Request, command state.Command) (job *state.Job, err error) {
	if command.Key, err = idempotencyKey(r); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), quorumTimeout)
	defer cancel()
	return s.Node.Propose(ctx, command)
}
