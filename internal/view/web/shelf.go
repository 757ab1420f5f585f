package web

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// What is on a shelf holds its model, which no job's share of the memory accounts for.
	shelfRoom = 3
	shelfIdle = 2 * time.Minute
)

// shelf keeps the latest few views of jobs open while they are looked at, since reading a large problem takes seconds.
type shelf[View any] struct {
	life context.Context
	// source calls use on a job's view, which is valid until use returns.
	source  func(ctx context.Context, id string, use func(*View)) error
	holders sync.WaitGroup

	mu sync.Mutex
	// open is in order of use, with the latest last.
	open []*shelved[View]
}

type shelved[View any] struct {
	id string
	// ready is closed when view or err is set.
	ready chan struct{}
	view  *View
	err   error
	// users counts the requests that read it. One is added only while it is in shelf.open.
	users sync.WaitGroup
	idle  *time.Timer
	close context.CancelFunc
}

// wait returns once life has ended and every view is closed.
func (s *shelf[View]) wait() {
	<-s.life.Done()
	s.mu.Lock() // from here on, acquire starts nothing
	s.open = nil
	s.mu.Unlock()
	s.holders.Wait()
}

// ask answers a request from the view of the job in its wildcard {id}.
func (s *shelf[View]) ask(r *http.Request, answer func(*http.Request, *View) (any, error)) (any, error) {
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
	reply, err := answer(r, open.view)
	if errors.Is(err, browse.ErrQuery) {
		return nil, &client.Error{StatusCode: http.StatusBadRequest, Message: err.Error()}
	}
	return reply, err
}

// acquire returns a job's view, open or opening, with one more user.
func (s *shelf[View]) acquire(id string) (*shelved[View], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.life.Err(); err != nil {
		return nil, err
	}
	var open *shelved[View]
	if i := slices.IndexFunc(s.open, func(o *shelved[View]) bool { return o.id == id }); i >= 0 {
		open = s.open[i]
		s.open = slices.Delete(s.open, i, i+1)
		if open.idle.Stop() { // it runs once the view is open
			open.idle.Reset(shelfIdle)
		}
	} else {
		ctx, cancel := context.WithCancel(s.life)
		open = &shelved[View]{id: id, ready: make(chan struct{}), idle: time.AfterFunc(shelfIdle, cancel), close: cancel}
		open.idle.Stop() // however long the opening takes
		s.holders.Go(func() { s.hold(ctx, open) })
	}
	if s.open = append(s.open, open); len(s.open) > shelfRoom {
		s.open[0].close()
		s.open = slices.Delete(s.open, 0, 1)
	}
	open.users.Add(1)
	return open, nil
}

// hold opens a view, and keeps it open until ctx ends and its last user is done. A failure is not kept.
func (s *shelf[View]) hold(ctx context.Context, open *shelved[View]) {
	defer open.idle.Stop()
	defer open.close()
	err := s.source(ctx, open.id, func(view *View) {
		open.view = view
		open.idle.Reset(shelfIdle)
		close(open.ready)
		<-ctx.Done()
		s.forget(open)
		open.users.Wait()
	})
	if open.view == nil {
		s.forget(open)
		open.err = err
		close(open.ready)
	}
}

func (s *shelf[View]) forget(open *shelved[View]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open = slices.DeleteFunc(s.open, func(o *shelved[View]) bool { return o == open })
}
