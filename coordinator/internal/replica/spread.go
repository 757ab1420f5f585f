package replica

import (
	"context"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// CommitInTurn is Commit for one of several commands that must keep their order: the files travel at once, and the
// command is proposed when turn returns nil.
func (f *Files) CommitInTurn(ctx context.Context, turn func() error, command state.Command, files ...state.File) (*state.Job, error) {
	started := time.Now()
	for _, file := range files {
		defer f.Hold(file)()
		if err := f.replicate(ctx, file); err != nil {
			return nil, err
		}
	}
	if err := turn(); err != nil {
		return nil, err
	}
	if time.Since(started) < commitTimeout { // the copies are still spared
		files = nil
	}
	return f.Commit(ctx, command, files...)
}
