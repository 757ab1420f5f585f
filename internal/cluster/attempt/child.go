package attempt

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os/exec"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// stopTimeout is how long a child may take over its last checkpoint before it is killed.
	stopTimeout = 15 * time.Second
	// blamePause lets a signal that killed the child reach this process too, if it was meant for both.
	blamePause   = 500 * time.Millisecond
	maxLastWords = 4 << 10
	// readerGCPercent keeps a reader's peak near what it needs, since that is set aside for its job.
	readerGCPercent = 50
)

// Isolation runs work in child processes, so that one that runs out of memory or crashes takes only itself down.
//
// The child reads one errand from its standard input, and stops when that is closed, as it is when the parent dies.
// It writes messages to its standard output.
type Isolation struct {
	// Command starts a process that calls Serve.
	Command []string `json:"-"`
	// NATS and Credentials are how the child reaches the workers. Without them it prices all arcs itself.
	NATS, Credentials string
	// SharesCheck is that of pricing.Config.
	SharesCheck bool
}

// errand has a task or an upload.
type errand struct {
	Isolation Isolation
	// Memory is the most that the child may take.
	Memory int64
	Task   *Task
	Upload *Upload
}

// message is an event, or the last word on an errand.
type message struct {
	Event
	Outcome   *Outcome   `json:",omitempty"`
	Findings  *Findings  `json:",omitempty"`
	Rejection *Rejection `json:",omitempty"`
}

var (
	errNotStarted  = errors.New("a process could not be started")
	errOutOfMemory = errors.New("it ran out of memory")
)

// Solve runs a task in a child process, which may take so much memory.
func (i Isolation) Solve(ctx context.Context, task Task, memory int64, emit func(Event), log *slog.Logger) Outcome {
	started := func(pid int) { log.Info("solving in a process of its own", "pid", pid) }
	last, err := i.run(ctx, errand{Memory: memory, Task: &task}, started, emit)
	switch {
	case last.Outcome != nil:
		return *last.Outcome
	case !sleep(ctx, blamePause):
		return Outcome{How: client.EndDrained}
	case errors.Is(err, errNotStarted):
		return lost(err)
	case errors.Is(err, errOutOfMemory):
		return Failure(fmt.Errorf("the solve ran out of memory: it could have %s (see --memory)", machine.FormatBytes(memory)))
	}
	return Failure(fmt.Errorf("the solve crashed %w", err))
}

func (i Isolation) inspect(ctx context.Context, u Upload, memory int64) (Findings, error) {
	last, err := i.run(ctx, errand{Memory: memory, Upload: &u}, func(int) {}, func(Event) {})
	switch {
	case last.Findings != nil:
		return *last.Findings, nil
	case ctx.Err() != nil:
		return Findings{}, ctx.Err()
	case last.Rejection != nil:
		return Findings{}, last.Rejection
	case errors.Is(err, errNotStarted):
		return Findings{}, err
	case errors.Is(err, errOutOfMemory):
		return Findings{}, &Rejection{Cause: NoMemory, Message: err.Error()}
	}
	return Findings{}, reject(fmt.Errorf("the reader crashed %w", err))
}

// run returns the child's last word, or why it has none.
func (i Isolation) run(ctx context.Context, e errand, started func(pid int), emit func(Event)) (last message, err error) {
	child := exec.CommandContext(ctx, i.Command[0], i.Command[1:]...)
	var lastWords headWriter
	messages, output := io.Pipe()
	errands, err := child.StdinPipe()
	if err == nil {
		child.Stdout, child.Stderr, child.Cancel, child.WaitDelay = output, &lastWords, errands.Close, stopTimeout
		err = child.Start()
	}
	if err != nil {
		return last, fmt.Errorf("%w: %w", errNotStarted, err)
	}
	started(child.Process.Pid)
	go func() { output.CloseWithError(child.Wait()) }()
	e.Isolation = i
	_ = json.NewEncoder(errands).Encode(e) // a child that is gone shows below

	for decoder := json.NewDecoder(messages); err == nil; {
		var m message
		if err = decoder.Decode(&m); m.Outcome != nil || m.Findings != nil || m.Rejection != nil {
			last = m
		} else if err == nil {
			emit(m.Event)
		}
	}
	errands.Close()
	if _, exit := io.Copy(io.Discard, messages); exit != nil {
		err = exit
	}
	if machine.RanOutOfMemory(lastWords.text.String()) {
		return last, errOutOfMemory
	}
	reason, _, _ := strings.Cut(strings.TrimSpace(lastWords.text.String()), "\n")
	return last, fmt.Errorf("(%w): %s", err, cmp.Or(reason, "it may have run out of memory"))
}

// headWriter keeps the start of what is written to it.
type headWriter struct{ text bytes.Buffer }

func (w *headWriter) Write(p []byte) (int, error) {
	w.text.Write(p[:min(len(p), maxLastWords-w.text.Len())])
	return len(p), nil
}

// Serve is the child's side.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var e errand
	if err := json.NewDecoder(in).Decode(&e); err != nil {
		return fmt.Errorf("reading the errand: %w", err)
	}
	idle := machine.Used().Peak
	machine.Confine(idle + e.Memory)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	var mu sync.Mutex
	send := func(m message) error {
		mu.Lock()
		defer mu.Unlock()
		return json.NewEncoder(out).Encode(m)
	}
	if e.Upload == nil {
		return e.solve(ctx, send)
	}
	debug.SetGCPercent(readerGCPercent)
	found, rejection := inspect(ctx, *e.Upload)
	if rejection != nil {
		return send(message{Rejection: rejection})
	}
	found.Memory = max(found.Memory, min(machine.Used().Peak-idle, e.Memory)) // the job will read it again
	return send(message{Findings: &found})
}

func (e errand) solve(ctx context.Context, send func(message) error) error {
	var service *pricing.Service
	if log := slog.New(slog.DiscardHandler); e.Isolation.NATS != "" && e.Task.Share == nil {
		creds, err := credentials.Load(e.Isolation.Credentials)
		if err != nil {
			return err
		}
		conn, err := link.Connect(e.Isolation.NATS, creds.ClientTLS(), log)
		if err != nil {
			return err
		}
		defer conn.Close()
		if service, err = pricing.New(conn, pricing.Config{Dir: e.Task.Scratch, Log: log, SharesCheck: e.Isolation.SharesCheck}); err != nil {
			return err
		}
		defer service.Close()
	}
	outcome := Solve(ctx, service, *e.Task, func(e Event) { _ = send(message{Event: e}) }) // without a parent, ctx has ended
	return send(message{Outcome: &outcome})
}
