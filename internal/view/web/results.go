package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// An open result holds its model, which no job's share of the memory accounts for.
	maxOpen     = 3
	idleTimeout = 2 * time.Minute
	defaultRows = 50
)

// Solved calls use on a done job's model and solution, which are valid until use returns.
type Solved func(ctx context.Context, id string, use func(*format.Model, *network.Solution) error) error

// Results answers the page's questions about results. Reading a large problem takes seconds, so it keeps the latest
// few open while they are looked at.
type Results struct {
	life    context.Context
	solved  Solved
	holders sync.WaitGroup

	mu sync.Mutex
	// open is in order of use, with the latest last.
	open []*openResult
}

type openResult struct {
	id string
	// ready is closed when result or err is set.
	ready  chan struct{}
	result *browse.Result
	err    error
	// users counts the requests that read it. One is added only while it is in Results.open.
	users sync.WaitGroup
	idle  *time.Timer
	close context.CancelFunc
}

// NewResults returns Results that last until life ends.
func NewResults(life context.Context, solved Solved) *Results {
	return &Results{life: life, solved: solved}
}

// Wait returns once life has ended and every result is closed.
func (s *Results) Wait() {
	<-s.life.Done()
	s.mu.Lock() // from here on, acquire starts nothing
	s.open = nil
	s.mu.Unlock()
	s.holders.Wait()
}

// Answer serves a route with the wildcards {id} and {part}. The part is overview, arcs or nodes.
func (s *Results) Answer(r *http.Request) (any, error) {
	open, err := s.acquire(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	defer open.users.Done()
	select {
	case <-open.ready:
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	if open.err != nil {
		return nil, open.err
	}
	reply, err := answer(r, open.result)
	if errors.Is(err, browse.ErrQuery) {
		return nil, &client.Error{StatusCode: http.StatusBadRequest, Message: err.Error()}
	}
	return reply, err
}

func answer(r *http.Request, result *browse.Result) (any, error) {
	values := r.URL.Query()
	number := func(name string, fallback int) int {
		n, err := strconv.Atoi(cmp.Or(values.Get(name), strconv.Itoa(fallback)))
		if err != nil {
			return -1 // which the query refuses
		}
		return n
	}
	q := browse.Query{
		Search: values.Get("search"), Show: cmp.Or(browse.Filter(values.Get("show")), browse.All),
		Sort: values.Get("sort"), Descending: values.Get("descending") == "true",
		Offset: number("offset", 0), Limit: number("limit", defaultRows),
	}
	switch r.PathValue("part") {
	case "overview":
		return result.Overview(), nil
	case "arcs":
		return result.Arcs(r.Context(), q)
	case "nodes":
		return result.Nodes(q)
	}
	return nil, &client.Error{StatusCode: http.StatusNotFound, Message: "a result has an overview, arcs and nodes"}
}

// acquire returns a job's result, open or opening, with one more user.
func (s *Results) acquire(id string) (*openResult, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.life.Err(); err != nil {
		return nil, err
	}
	var open *openResult
	if i := slices.IndexFunc(s.open, func(o *openResult) bool { return o.id == id }); i >= 0 {
		open = s.open[i]
		s.open = slices.Delete(s.open, i, i+1)
		open.idle.Reset(idleTimeout)
	} else {
		ctx, cancel := context.WithCancel(s.life)
		open = &openResult{id: id, ready: make(chan struct{}), idle: time.AfterFunc(idleTimeout, cancel), close: cancel}
		s.holders.Go(func() { s.hold(ctx, open) })
	}
	if s.open = append(s.open, open); len(s.open) > maxOpen {
		s.open[0].close()
		s.open = slices.Delete(s.open, 0, 1)
	}
	open.users.Add(1)
	return open, nil
}

// hold opens a result, and keeps it open until ctx ends and its last user is done. A failure is not kept.
func (s *Results) hold(ctx context.Context, open *openResult) {
	defer open.idle.Stop()
	defer open.close()
	err := s.solved(ctx, open.id, func(m *format.Model, sol *network.Solution) error {
		result, err := browse.Open(ctx, m, sol)
		if err != nil {
			return err
		}
		open.result = result
		close(open.ready)
		<-ctx.Done()
		s.forget(open)
		open.users.Wait()
		return nil
	})
	if open.result == nil {
		s.forget(open)
		open.err = err
		close(open.ready)
	}
}

func (s *Results) forget(open *openResult) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open = slices.DeleteFunc(s.open, func(o *openResult) bool { return o == open })
}
