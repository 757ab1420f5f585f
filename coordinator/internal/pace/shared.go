package pace

import (
	"context"
	"sync"
)

// Shared lets concurrent callers share one run of a slow operation, as a group commit does.
// The zero value with Run set is ready.
type Shared[T any] struct {
	// Run must return in bounded time.
	Run func() (T, error)

	mu      sync.Mutex
	next    *round[T] // the run that callers are waiting to start
	running bool
}

type round[T any] struct {
	done  chan struct{}
	value T
	err   error
}

// Do returns the result of a run that started after Do was called. That is what sets it apart from singleflight,
// and makes it fit for an fsync or a linearizable read.
func (c *Shared[T]) Do(ctx context.Context) (T, error) {
	c.mu.Lock()
	if c.next == nil {
		c.next = &round[T]{done: make(chan struct{})}
	}
	r := c.next
	if !c.running {
		c.running = true
		go c.serve()
	}
	c.mu.Unlock()
	select {
	case <-r.done:
		return r.value, r.err
	case <-ctx.Done():
		var none T
		return none, context.Cause(ctx)
	}
}

func (c *Shared[T]) serve() {
	for {
		c.mu.Lock()
		r := c.next
		c.next, c.running = nil, r != nil
		c.mu.Unlock()
		if r == nil {
			return
		}
		r.value, r.err = c.Run()
		close(r.done)
	}
}
