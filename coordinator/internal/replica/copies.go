package replica

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// failing returns those of the files for which try gives an error, with the errors. It leaves out any that no job refers
// to by then.
func (f *Files) failing(ctx context.Context, files []state.File, try func(state.File) error) map[state.File]error {
	failures := map[state.File]error{}
	var mu sync.Mutex
	var tries errgroup.Group
	tries.SetLimit(mirrorFetches)
	for _, file := range files {
		tries.Go(func() error {
			err := ctx.Err()
			if err == nil {
				err = try(file)
			}
			mu.Lock()
			defer mu.Unlock()
			if err != nil && consensus.Get(f.node, func(s *state.State) bool { return s.Refers(file) }) {
				failures[file] = err
			}
			return nil
		})
	}
	_ = tries.Wait() // none fails
	return failures
}

// fetchMissing gets those of the files that this coordinator lacks, and returns the ones that it could not.
func (f *Files) fetchMissing(ctx context.Context, files []state.File) map[state.File]error {
	return f.failing(ctx, slices.DeleteFunc(slices.Clone(files), f.Has), func(file state.File) error {
		_, err := f.Fetch(ctx, file)
		return err
	})
}

// Gather returns nil once this coordinator has all of the files. An error that wraps ErrLost names the jobs that lack one.
func (f *Files) Gather(ctx context.Context, files []state.File) error {
	failures := f.fetchMissing(ctx, files)
	for _, err := range failures {
		if !errors.Is(err, ErrLost) {
			return err
		}
	}
	if len(failures) > 0 {
		return fmt.Errorf("%w of %s", ErrLost, f.describe(failures))
	}
	return nil
}

// CanLose returns a refusal unless another voter shows a sound copy of every file that the member may have.
// One that was removed does not count, although raft has it as a voter for a moment longer.
func (f *Files) CanLose(ctx context.Context, id string) error {
	var leaving peer.Address
	var staying []peer.Address
	for _, s := range f.node.Servers() {
		switch {
		case s.Address.ID() == id:
			leaving = s.Address
		case !s.Voter || consensus.Get(f.node, func(st *state.State) bool { return st.Removed(s.Address.ID()) }):
		case s.Address.ID() == f.network.Self().ID():
			staying = slices.Insert(staying, 0, s.Address)
		default:
			staying = append(staying, s.Address)
		}
	}
	if leaving == "" {
		return nil
	}
	last := f.failing(ctx, consensus.Get(f.node, (*state.State).Files), func(file state.File) error {
		shows := func(voter peer.Address) bool { return f.verify(ctx, voter, file) == nil }
		if slices.ContainsFunc(staying, shows) || errors.Is(f.verify(ctx, leaving, file), errNoCopy) {
			return nil
		}
		return errNoCopy
	})
	if len(last) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	return &state.Refusal{Reason: state.Conflict, Message: fmt.Sprintf(
		"removing %s could lose the last copy of %s: wait until \"cluster status\" shows a voter that stays with no files missing, "+
			"which may take more disk space, or delete the jobs", id, f.describe(last))}
}

var errNoCopy = errors.New("it has no sound copy")

// verify has a member check its copy of a file against the name.
func (f *Files) verify(ctx context.Context, member peer.Address, file state.File) error {
	var err error
	if member.ID() == f.network.Self().ID() {
		_, err = f.check(file)
	} else {
		err = f.request(ctx, member, http.MethodHead, file, nil)
	}
	if absent(err) || refused(err, http.StatusNotFound) {
		return errNoCopy
	}
	return err
}

// describe counts files, and names the first few jobs that refer to them.
func (f *Files) describe(files map[state.File]error) string {
	const most = 10
	var ids []string
	for _, job := range consensus.Get(f.node, (*state.State).Jobs) {
		own := append([]state.File{job.Input(), job.WarmStart, job.Checkpoint, job.Result, job.Plan}, job.Outcomes()...)
		if slices.ContainsFunc(own, func(file state.File) bool { return files[file] != nil }) {
			ids = append(ids, job.ID)
		}
	}
	what, whose := "1 file", "job "
	if len(files) > 1 {
		what = fmt.Sprint(len(files), " files")
	}
	if len(ids) > 1 {
		whose = "jobs "
	}
	if len(ids) > most {
		ids = append(ids[:most], fmt.Sprint("and ", len(ids)-most, " more"))
	}
	return what + " (" + whose + strings.Join(ids, ", ") + ")"
}
