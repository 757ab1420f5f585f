package coordinator_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent(),
		// The NATS server samples the process's CPU time for as long as the process lives.
		goleak.IgnoreAnyFunction("github.com/nats-io/nats-server/v2/server/pse.periodic"),
		// Raft never answers an entry that is in one of its queues when it shuts down.
		goleak.IgnoreTopFunction("github.com/hashicorp/raft.(*deferError).Error"))
}

// node is a coordinator in the test's own process.
type node struct {
	*client.Client
	config  coordinator.Config
	address string
	// stop returns what Run returned. exited is closed when it has.
	stop   func() error
	exited chan struct{}
	log    *lockedBuffer
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func settings(t *testing.T, changes ...func(*coordinator.Config)) coordinator.Config {
	config := coordinator.Defaults()
	config.Data, config.Listen, config.CheckpointEvery, config.Slots = t.TempDir(), "127.0.0.1:0", 50*time.Millisecond, 2
	for _, change := range changes {
		change(&config)
	}
	return config
}

func joining(n *node) func(*coordinator.Config) {
	return func(c *coordinator.Config) { c.Join, c.Credentials = []string{n.address}, n.config.Credentials }
}

func inDirectory(data string) func(*coordinator.Config) {
	return func(c *coordinator.Config) { c.Data = data }
}

// start returns once the coordinator is ready.
func start(t *testing.T, changes ...func(*coordinator.Config)) *node {
	t.Helper()
	n := &node{config: settings(t, changes...), exited: make(chan struct{}), log: new(lockedBuffer)}
	ready := make(chan string, 1)
	n.config.OnReady = func(address string) { ready <- address }
	n.config.Log = slog.New(slog.NewTextHandler(n.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	var err error
	go func() {
		defer close(n.exited)
		err = coordinator.Run(ctx, n.config)
	}()
	n.stop = func() error {
		cancel()
		<-n.exited
		return err
	}
	t.Cleanup(func() {
		if err := n.stop(); err != nil || t.Failed() {
			log := n.log.String()
			t.Errorf("Run returned %v; the end of its log:\n%s", err, log[max(0, len(log)-4000):])
		}
	})
	select {
	case n.address = <-ready:
	case <-n.exited:
		t.Fatal("the coordinator has exited")
	case <-time.After(workload.Patience):
		t.Fatal("the coordinator is not ready")
	}
	n.Client = connect(t, n.address, n.config.Credentials)
	return n
}

func connect(t *testing.T, address, credentials string) *client.Client {
	t.Helper()
	c, err := client.New(client.Config{Servers: []string{address}, Credentials: credentials, Patience: workload.Patience})
	must(t, err)
	t.Cleanup(c.Close)
	return c
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantRefusal requires an error with this HTTP status.
func wantRefusal(t *testing.T, err error, status int) string {
	t.Helper()
	refusal, ok := errors.AsType[*client.Error](err)
	if !ok || refusal.StatusCode != status {
		t.Fatalf("the error is %#v, want the status %d", err, status)
	}
	return refusal.Message
}
