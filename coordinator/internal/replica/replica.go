// Package replica keeps the stored files on the coordinators that should have them, and off those that should not.
package replica

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
)

const (
	// commitTimeout bounds the time from a file's replication to its commit. It is well within the time for which a
	// file that nothing refers to is spared.
	commitTimeout = 8 * time.Second
	filesPath     = "/files/"
)

// The ways in which a file cannot be had.
var (
	ErrLost        = errors.New("no coordinator has a sound copy")
	ErrUnreachable = errors.New("too few coordinators can be reached")
)

// Files is the cluster's files, as one coordinator reaches them.
type Files struct {
	*store.Store
	node    *consensus.Node
	network *peer.Network
	watcher *members.Watcher
	log     *slog.Logger
	// life outlasts any one request, so that a transfer that others wait for is not cut short with it.
	life    context.Context
	fetches singleflight.Group
	// arriving has, by SHA-256, the arrival of each file that is being pushed here, so that it is not pulled too.
	arriving sync.Map
	mirrored atomic.Bool
	lack     atomic.Pointer[members.Lack]
}

// New serves the store to the other coordinators. Transfers end with life.
func New(life context.Context, s *store.Store, node *consensus.Node, network *peer.Network, w *members.Watcher, log *slog.Logger) *Files {
	f := &Files{Store: s, node: node, network: network, watcher: w, log: log, life: life}
	f.lack.Store(new(members.Lack))
	network.HandleStream("PUT "+filesPath+"{sha256}", f.servePut)
	network.HandleStream("GET "+filesPath+"{sha256}", f.serveGet)
	return f
}

// Commit puts stored files on the disks of a majority of the voters, and then proposes the command that names them.
func (f *Files) Commit(ctx context.Context, command state.Command, files ...state.File) (*state.Job, error) {
	for _, file := range files {
		defer f.Hold(file)()
	}
	// After a slow round, another finds the copies in place, and restarts the time for which they are spared.
	for range 2 {
		until, err := f.Spread(ctx, files...)
		if err != nil {
			return nil, err
		}
		if time.Now().Before(until) {
			break
		}
	}
	ctx, cancel := context.WithTimeout(ctx, commitTimeout)
	defer cancel()
	return f.node.Propose(ctx, command)
}

// Spread is the first half of Commit, for files whose command must wait its turn. Until the time that it returns, the
// command may be committed without them.
func (f *Files) Spread(ctx context.Context, files ...state.File) (until time.Time, err error) {
	until = time.Now().Add(commitTimeout)
	for i := 0; i < len(files) && err == nil; i++ {
		err = f.replicate(ctx, files[i])
	}
	return until, err
}

// replicate returns once a majority has the file. The other transfers go on.
func (f *Files) replicate(ctx context.Context, file state.File) error {
	voters := f.node.Voters()
	missing := len(voters)/2 + 1
	results := make(chan error, len(voters))
	for _, voter := range voters {
		if voter.ID() == f.network.Self().ID() {
			results <- nil
		} else {
			go func() { results <- f.push(voter, file) }()
		}
	}
	failure := ErrUnreachable
	for range voters {
		select {
		case err := <-results:
			if err == nil {
				missing--
			} else if refused(err, http.StatusInsufficientStorage) {
				failure = fmt.Errorf("%w on too many coordinators; delete finished jobs or add space", store.ErrFull)
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		if missing == 0 {
			return nil
		}
	}
	return fmt.Errorf("storing a file on a majority: %w", failure)
}

func refused(err error, status int) bool {
	refusal, ok := errors.AsType[*peer.Refusal](err)
	return ok && refusal.Status == status
}

func (f *Files) push(to peer.Address, file state.File) error {
	if f.watcher.Silent(to.ID()) {
		return members.ErrSilent
	}
	content, err := f.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	ctx, cancel := f.watcher.While(f.life, to.ID())
	defer cancel()
	reply, err := f.network.Stream(ctx, to, http.MethodPut, filesPath+file.SHA256, content, file.Bytes)
	if err != nil {
		return err
	}
	return reply.Close()
}

func (f *Files) servePut(w http.ResponseWriter, r *http.Request) {
	file := state.File{SHA256: r.PathValue("sha256"), Bytes: r.ContentLength}
	if f.Want(file) {
		return
	}
	f.arriving.Store(file.SHA256, arrival{time.Now(), file.Bytes})
	defer f.arriving.Delete(file.SHA256)
	err := f.Room(file.Bytes, store.Accepted)
	if err == nil {
		err = f.Put(r.Body, file.SHA256)
	}
	if errors.Is(err, store.ErrFull) {
		http.Error(w, err.Error(), http.StatusInsufficientStorage)
	} else if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

func (f *Files) serveGet(w http.ResponseWriter, r *http.Request) {
	path, err := f.check(state.File{SHA256: r.PathValue("sha256")})
	switch {
	case absent(err):
		http.NotFound(w, r)
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		http.ServeFile(w, r, path)
	}
}

func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, store.ErrCorrupt)
}

func (f *Files) check(file state.File) (string, error) {
	path, err := f.Path(file)
	if errors.Is(err, store.ErrCorrupt) {
		f.log.Warn("a stored file is damaged, and will be fetched again", "file", file.SHA256)
	}
	return path, err
}

// Fetch returns the path of a sound local copy of the file, which it gets from another coordinator if it must.
func (f *Files) Fetch(ctx context.Context, file state.File) (string, error) {
	path, err := f.check(file)
	if !absent(err) {
		return path, err
	}
	select {
	case result := <-f.fetches.DoChan(file.SHA256, func() (any, error) { return nil, f.pullFromAny(file) }):
		if result.Err != nil {
			return "", fmt.Errorf("file %.12s: %w", file.SHA256, result.Err)
		}
		return f.Path(file)
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}

func (f *Files) pullFromAny(file state.File) error {
	others := slices.DeleteFunc(f.node.Servers(), func(s consensus.Server) bool { return s.Address.ID() == f.network.Self().ID() })
	failure := ErrLost
	for _, other := range others {
		switch err := f.pull(other.Address, file); {
		case err == nil || errors.Is(err, store.ErrFull):
			return err
		case !refused(err, http.StatusNotFound):
			failure = ErrUnreachable
		}
	}
	return failure
}

func (f *Files) pull(from peer.Address, file state.File) error {
	if err := f.Room(file.Bytes, store.Accepted); err != nil {
		return err
	}
	return f.request(f.life, from, http.MethodGet, file, func(content io.Reader) error {
		return f.Put(io.LimitReader(content, file.Bytes), file.SHA256)
	})
}

// request asks a member about a file, for as long as the member answers its probes. read may be nil.
func (f *Files) request(ctx context.Context, to peer.Address, method string, file state.File, read func(io.Reader) error) error {
	if f.watcher.Silent(to.ID()) {
		return members.ErrSilent
	}
	ctx, cancel := f.watcher.While(ctx, to.ID())
	defer cancel()
	content, err := f.network.Stream(ctx, to, method, filesPath+file.SHA256, nil, 0)
	if err != nil {
		return err
	}
	defer content.Close()
	if read == nil {
		return nil
	}
	return read(content)
}

// Read opens a sound copy of the file.
func (f *Files) Read(ctx context.Context, file state.File) (*os.File, error) {
	path, err := f.Fetch(ctx, file)
	if err != nil {
		return nil, err
	}
	return os.Open(path)
}
