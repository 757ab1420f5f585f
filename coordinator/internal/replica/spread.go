package replica

import (
	"context"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// Spread is the first half of Commit, for files whose command must wait its turn. Until the time that it returns, the
// command may be committed without them.
func (f *Files) Spread(ctx context.Context, files ...state.File) (until time.Time, err error) {
	until = time.Now().Add(commitTimeout)
	for i := 0; i < len(files) && err == nil; i++ {
		err = f.replicate(ctx, files[i])
	}
	return until, err
}
