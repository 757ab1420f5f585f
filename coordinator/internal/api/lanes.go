package api

import (
	"context"
	"fmt"
)

const (
	smallFile = 4 << 20
	smallLane = 4
)

// lanes bounds the memory that requests take to read files: large ones are read one at a time, and small ones a few
// at a time beside them, so that they need not wait.
type lanes struct{ small, large chan struct{} }

func newLanes() lanes { return lanes{make(chan struct{}, smallLane), make(chan struct{}, 1)} }

// run calls read in its turn. A reader that panics gives an error.
func (l lanes) run(ctx context.Context, bytes int64, read func() error) (err error) {
	lane := l.small
	if bytes > smallFile {
		lane = l.large
	}
	select {
	case lane <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() {
		<-lane
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the reader crashed: %v", cause)
		}
	}()
	return read()
}
