package attempt

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/broker"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// stopTimeout is how long a child may take over its last checkpoint before it is killed.
	stopTimeout = 15 * time.Second
	// blamePause lets a signal that killed the child reach this process too, if it was meant for both.
	blamePause    = 500 * time.Millisecond
	maxLastWords  = 4 << 10
	firstToBeShot = "1000"
)

// Isolation runs attempts in child processes, so that one that runs out of memory or crashes takes only itself down.
//
// The child reads one order from its standard input, and stops when that is closed, as it is when the parent dies.
// It writes messages to its standard output.
type Isolation struct {
	// Command starts a process that calls Serve.
	Command []string `json:"-"`
	// NATS and Credentials are how the child reaches the workers.
	NATS, Credentials string
}

type order struct {
	Isolation Isolation
	Task      Task
}

type message struct {
	Event
	Outcome *Outcome `json:",omitempty"`
}

// Solve runs a task in a child process.
func (i Isolation) Solve(ctx context.Context, task Task, emit func(Event), log *slog.Logger) Outcome {
	child := exec.CommandContext(ctx, i.Command[0], i.Command[1:]...)
	var lastWords headWriter
	orders, err := child.StdinPipe()
	if err != nil {
		return Outcome{How: client.EndLost, Detail: err.Error()}
	}
	messages, output := io.Pipe()
	child.Stdout, child.Stderr, child.Cancel, child.WaitDelay = output, &lastWords, orders.Close, stopTimeout
	if err := child.Start(); err != nil {
		return stoppedOr(ctx, Outcome{How: client.EndLost, Detail: "a process for the solve could not be started: " + err.Error()})
	}
	log.Info("solving in a process of its own, since a coordinator died with this job on it", "pid", child.Process.Pid)
	go func() { output.CloseWithError(child.Wait()) }()
	_ = json.NewEncoder(orders).Encode(order{i, task}) // a child that is gone shows below

	var outcome *Outcome
	for decoder := json.NewDecoder(messages); err == nil; {
		var m message
		if err = decoder.Decode(&m); m.Outcome != nil {
			outcome = m.Outcome
		} else if err == nil {
			emit(m.Event)
		}
	}
	orders.Close()
	if _, exit := io.Copy(io.Discard, messages); exit != nil {
		err = exit
	}
	if outcome != nil {
		return *outcome
	}
	pace.Sleep(ctx, blamePause)
	reason, _, _ := strings.Cut(strings.TrimSpace(lastWords.text.String()), "\n")
	return stoppedOr(ctx, Failure(fmt.Errorf("the solve crashed (%w): %s", err, cmp.Or(reason, "it may have run out of memory"))))
}

func stoppedOr(ctx context.Context, outcome Outcome) Outcome {
	if ctx.Err() != nil {
		return Outcome{How: client.EndDrained}
	}
	return outcome
}

// headWriter keeps the start of what is written to it.
type headWriter struct{ text bytes.Buffer }

func (w *headWriter) Write(p []byte) (int, error) {
	w.text.Write(p[:min(len(p), maxLastWords-w.text.Len())])
	return len(p), nil
}

// Serve is the child's side.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	// Where there is such a file, the kernel then ends this process and not the coordinator when memory runs out.
	if score, err := os.OpenFile("/proc/self/oom_score_adj", os.O_WRONLY, 0); err == nil {
		_, _ = score.WriteString(firstToBeShot)
		score.Close()
	}
	var o order
	if err := json.NewDecoder(in).Decode(&o); err != nil {
		return fmt.Errorf("reading the order: %w", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()

	log := slog.New(slog.DiscardHandler)
	creds, err := credentials.Load(o.Isolation.Credentials)
	if err != nil {
		return err
	}
	conn, err := broker.Connect(o.Isolation.NATS, creds.ClientTLS(), log)
	if err != nil {
		return err
	}
	defer conn.Close()
	service, err := pricing.New(conn, pricing.Config{Dir: o.Task.Scratch, Log: log})
	if err != nil {
		return err
	}
	defer service.Close()

	var mu sync.Mutex
	send := func(m message) error {
		mu.Lock()
		defer mu.Unlock()
		return json.NewEncoder(out).Encode(m)
	}
	outcome := Solve(ctx, service, o.Task, func(e Event) { _ = send(message{Event: e}) }) // without a parent, ctx has ended
	return send(message{Outcome: &outcome})
}
