package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	maxBatchFiles = 10_000
	// filesAtOnce are read and stored side by side, so that they share the syncs of the disks.
	filesAtOnce = 32
)

// batchEntry is what became of one file of a batch.
type batchEntry struct {
	File    string          `json:"file"`
	Job     *client.Job     `json:"job,omitempty"`
	Error   string          `json:"error,omitempty"`
	Status  int             `json:"status,omitempty"`
	Columns []client.Column `json:"columns,omitempty"`

	// settled is closed once this file and all before it are committed or refused. fatal is then set if the whole
	// request must be sent again.
	settled chan struct{}
	fatal   error
	// ready is set once its files are on a majority, and next once there is a file after it.
	ready atomic.Pointer[spread]
	next  atomic.Pointer[batchEntry]
}

// spread is a command that may be committed without its files until a time.
type spread struct {
	command state.Command
	until   time.Time
}

// group returns the commands of this entry and of those after it, as far as they are ready.
func (e *batchEntry) group() (commands []state.Command) {
	for ; e != nil; e = e.next.Load() {
		ready := e.ready.Load()
		if ready == nil || time.Now().After(ready.until) {
			break
		}
		commands = append(commands, ready.command)
	}
	return commands
}

// wait returns at once for the nil entry that stands before the first.
func (e *batchEntry) wait() error {
	if e == nil {
		return nil
	}
	<-e.settled
	return e.fatal
}

func (e *batchEntry) settle(previous *batchEntry, err error) {
	defer close(e.settled)
	switch e.fatal = previous.wait(); {
	case err == nil:
	case statusOf(err) == http.StatusServiceUnavailable:
		e.fatal = err
	default:
		doubt, _ := errors.AsType[doubtfulColumns](err)
		e.Error, e.Status, e.Columns = err.Error(), statusOf(err), doubt.Columns
	}
}

// batch is a form with many problems. They become jobs in the order of its parts.
type batch struct {
	*submission
	entries []*batchEntry
	last    *batchEntry
}

// submitBatch takes each file of a form as a job. One that is refused does not stop the rest.
func (s *Server) submitBatch(_ http.ResponseWriter, r *http.Request) (any, error) {
	sub, err := s.parseSubmission(r, parseQuery(r))
	if err != nil {
		return nil, err
	}
	defer sub.close()
	form, err := r.MultipartReader()
	if err != nil {
		return nil, badRequest("a batch is a multipart form with one part for each file")
	}
	b := &batch{submission: sub, entries: []*batchEntry{}}
	err = b.receiveAll(form)
	if err = cmp.Or(b.last.wait(), err); err != nil {
		return nil, err
	}
	return struct {
		Files []*batchEntry `json:"files"`
	}{b.entries}, nil
}

func (b *batch) receiveAll(form *multipart.Reader) error {
	for {
		part, err := nextPart(form)
		switch {
		case err != nil || part == nil:
			return err
		case !isCompanion(part):
			err = b.take(part)
		case len(b.entries) > 0:
			err = badRequest("the part %s must come before the problems; the first %d were taken without it", part.FormName(), len(b.entries))
		default:
			err = b.receiveCompanion(part)
		}
		if err != nil {
			return err
		}
	}
}

// take receives one problem, and leaves the rest to a goroutine.
func (b *batch) take(part *multipart.Part) error {
	index := len(b.entries)
	if index == maxBatchFiles {
		return failure(http.StatusRequestEntityTooLarge, "a request takes %d files; those were taken, and the rest not", maxBatchFiles)
	}
	if index >= filesAtOnce {
		if err := b.entries[index-filesAtOnce].wait(); err != nil {
			return err
		}
	}
	previous, entry := b.last, &batchEntry{File: cleanName(cmp.Or(part.FileName(), part.FormName())), settled: make(chan struct{})}
	b.entries, b.last = append(b.entries, entry), entry
	if previous != nil {
		previous.next.Store(entry)
	}
	draft, err := b.receive(part, b.config.Limits.UploadBytes, store.NewJob)
	go func() {
		if err == nil {
			entry.Job, err = b.accept(draft, entry.File, fmt.Sprintf("%s/%d", b.key, index), b.inTurn(entry, previous))
		}
		entry.settle(previous, err)
	}()
	return nil
}

// inTurn returns the committer of one entry. Its files travel at once. When its turn comes, it takes along the entries
// after it that are ready, so that keeping the order does not cost a commit each.
func (b *batch) inTurn(entry, previous *batchEntry) committer {
	return func(ctx context.Context, command state.Command, files ...state.File) (*state.Job, error) {
		for _, file := range files {
			defer b.Files.Hold(file)()
		}
		until, err := b.Files.Spread(ctx, files...)
		if err != nil {
			return nil, err
		}
		entry.ready.Store(&spread{command, until})
		if err := previous.wait(); err != nil {
			return nil, err
		}
		reply, answered := b.answer(command)
		if group := entry.group(); !answered && len(group) > 1 && consensus.Get(b.Node, (*state.State).Version) > 1 {
			if _, err := b.Files.Commit(ctx, state.Command{Together: group}); err != nil {
				return nil, err
			}
			_ = b.sync(ctx) // failing that, it is sent again by itself
			reply, answered = b.answer(command)
		}
		switch {
		case reply.Refusal != nil:
			return nil, reply.Refusal
		case answered:
			return reply.Job, nil
		case time.Now().Before(until):
			files = nil
		}
		return b.Files.Commit(ctx, command, files...)
	}
}

func (b *batch) answer(command state.Command) (reply state.Reply, answered bool) {
	b.Node.View(func(s *state.State) { reply, answered = s.Answer(command) })
	return reply, answered
}
