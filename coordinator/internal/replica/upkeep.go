package replica

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	mirrorPause   = 2 * time.Second
	mirrorFetches = 8
	sweepPause    = 5 * time.Second
	// A file that nothing refers to is spared for this long, and for as long again as it would take at slowLink: the
	// command that names it may be on its way.
	spareTime = 30 * time.Second
	slowLink  = 10 << 20 // bytes a second
	// Every file is read once in each scrubPause, at scrubRate, so that damage is mended while another copy is sound.
	scrubPause = 24 * time.Hour
	scrubRate  = 32 << 20 // bytes a second
)

// Mirrored reports whether this coordinator has, since it started, held every file that the cluster had.
func (f *Files) Mirrored() bool { return f.mirrored.Load() }

// Run looks after the local store until ctx ends. With mirror, it also fetches every file that the state names.
func (f *Files) Run(ctx context.Context, mirror bool) {
	var chores sync.WaitGroup
	defer chores.Wait()
	chores.Go(func() { pace.Repeat(ctx, sweepPause, f.sweep) })
	chores.Go(func() { pace.Repeat(ctx, scrubPause, f.scrub) })
	if mirror {
		pace.Repeat(ctx, mirrorPause, func(ctx context.Context) {
			if !f.pushed() && f.Mirror(ctx) == nil {
				f.mirrored.Store(true)
			}
		})
	}
}

// pushed reports whether a long push is under way, and not yet overdue. Mirroring can wait for it.
func (f *Files) pushed() (found bool) {
	for _, value := range f.arriving.Range {
		p, _ := value.(arrival)
		found = found || time.Since(p.began) < transferTime(p.bytes)
	}
	return found
}

// arrival is a file on its way here.
type arrival struct {
	began time.Time
	bytes int64
}

func transferTime(bytes int64) time.Duration { return time.Duration(bytes/slowLink) * time.Second }

// Mirror fetches the files that this coordinator lacks, and returns nil if it has all that can be had.
func (f *Files) Mirror(ctx context.Context) (failure error) {
	failures := f.fetchMissing(ctx, consensus.Get(f.node, (*state.State).Files))
	if len(failures) > 0 { // a state that is behind may name files that the others have long let go
		catchingUp, cancel := context.WithTimeout(ctx, mirrorPause)
		_ = f.node.Sync(catchingUp) // without a quorum, this state is the best there is
		cancel()
		f.node.View(func(s *state.State) {
			maps.DeleteFunc(failures, func(file state.File, _ error) bool { return !s.Refers(file) })
		})
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	lack := members.Lack{Missing: len(failures)}
	for _, err := range failures {
		if errors.Is(err, ErrLost) {
			lack.Lost++
		} else {
			failure = err
		}
	}
	if before := f.lack.Swap(&lack); lack.Missing > 0 && before.Missing == 0 {
		f.log.Warn("this coordinator lacks copies of files", "missing", lack.Missing, "lost", lack.Lost, "error", cmp.Or(failure, ErrLost))
	}
	return failure
}

// Lack counts the files that the latest Mirror could not get.
func (f *Files) Lack() members.Lack { return *f.lack.Load() }

// sweep removes the files that nothing refers to. Only a state that is up to date can say which those are.
func (f *Files) sweep(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, sweepPause)
	defer cancel()
	f.KeepBallast()
	asked := time.Now()
	if f.node.Sync(ctx) != nil {
		return
	}
	files := f.Files()
	f.node.View(func(s *state.State) { files = slices.DeleteFunc(files, s.Refers) })
	for _, file := range files {
		f.Sweep(file, asked.Add(-spareTime-transferTime(file.Bytes)))
	}
}

func (f *Files) scrub(ctx context.Context) {
	for _, file := range f.Files() {
		if !pace.Sleep(ctx, time.Millisecond+time.Duration(float64(file.Bytes)/scrubRate*float64(time.Second))) {
			return
		}
		_, _ = f.check(file) // it logs the damage, and the next Mirror mends it
	}
}
