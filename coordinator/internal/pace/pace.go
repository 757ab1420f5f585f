// Package pace decides when repeated work runs: at intervals, or once for many callers.
package pace

import (
	"context"
	"time"
)

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// Repeat calls step at once, and again after each pause, until ctx ends.
func Repeat(ctx context.Context, pause time.Duration, step func(context.Context)) {
	for ok := ctx.Err() == nil; ok; ok = Sleep(ctx, pause) {
		step(ctx)
	}
}
