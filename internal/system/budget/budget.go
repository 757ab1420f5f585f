// Package budget shares a process's memory between the solves that it must run and the reading that it is asked for.
package budget

import (
	"context"
	"errors"
	"sync"
	"time"
)

// The reasons why memory cannot be borrowed.
var (
	ErrTooLarge = errors.New("there is not so much memory at all")
	ErrBusy     = errors.New("the memory is in use")
)

// pressAgain is how soon one who waits asks the caches again: what they hold may have fallen idle since.
const pressAgain = 100 * time.Millisecond

// Budget counts bytes. What is claimed and what is borrowed never add up to more than its total.
type Budget struct {
	total int64

	mu                sync.Mutex
	claimed, borrowed int64
	// wanted is what claims are waiting for. Borrowers leave it alone.
	wanted int64
	// changed is closed and replaced whenever any of those falls.
	changed chan struct{}
	// idle has the functions that give up what is only kept in case it is needed again.
	idle []func()
}

// New returns a budget of so many bytes.
func New(total int64) *Budget { return &Budget{total: total, changed: make(chan struct{})} }

// Total returns the size of the budget.
func (b *Budget) Total() int64 { return b.total }

// Free returns what nobody holds or has claimed.
func (b *Budget) Free() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return max(0, b.total-b.claimed-b.borrowed-b.wanted)
}

// Unclaimed returns the most that a borrower could get by waiting for the other borrowers.
func (b *Budget) Unclaimed() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return max(0, b.total-b.claimed-b.wanted)
}

// WhenShort adds a function that releases what a cache holds. It is called whenever someone has to wait.
func (b *Budget) WhenShort(release func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.idle = append(b.idle, release)
}

// Claim waits for as long as it takes, and goes before all who borrow. More than the total counts as the total.
func (b *Budget) Claim(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, b.total)
	b.mu.Lock()
	b.wanted += bytes
	b.mu.Unlock()
	defer b.giveBack(&b.wanted, bytes)
	err = b.await(ctx, func(bool) bool {
		if b.claimed+b.borrowed+bytes > b.total {
			return false
		}
		b.claimed += bytes
		return true
	})
	if err != nil {
		return nil, err
	}
	return sync.OnceFunc(func() { b.giveBack(&b.claimed, bytes) }), nil
}

// Borrow takes most bytes, or all that the claims leave if that is less, but never less than least. It waits for other
// borrowers until ctx ends, and then gives ErrBusy.
func (b *Budget) Borrow(ctx context.Context, least, most int64) (bytes int64, release func(), err error) {
	if least > b.total {
		return 0, nil, ErrTooLarge
	}
	most = min(max(most, least), b.total)
	err = b.await(ctx, func(pressed bool) bool {
		unclaimed := b.total - b.claimed - b.wanted
		bytes = min(most, unclaimed-b.borrowed)
		// An eighth is left to the small borrowers, who would otherwise never let a large one in.
		if bytes < most && (!pressed || bytes < max(least, min(most, unclaimed)/8*7)) {
			return false
		}
		b.borrowed += bytes
		return true
	})
	if err != nil {
		return 0, nil, ErrBusy
	}
	return bytes, sync.OnceFunc(func() { b.giveBack(&b.borrowed, bytes) }), nil
}

// await calls take under the lock until it succeeds. pressed tells it that the caches have just been emptied.
func (b *Budget) await(ctx context.Context, take func(pressed bool) bool) error {
	for pressed := false; ; pressed = !pressed {
		b.mu.Lock()
		taken, changed, idle := take(pressed), b.changed, b.idle
		b.mu.Unlock()
		if taken {
			return nil
		}
		if !pressed {
			for _, release := range idle {
				release()
			}
			continue
		}
		select {
		case <-changed:
		case <-time.After(pressAgain):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (b *Budget) giveBack(account *int64, bytes int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	*account -= bytes
	close(b.changed)
	b.changed = make(chan struct{})
}
