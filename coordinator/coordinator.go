// Package coordinator is a member of a gainflow cluster. It holds the queue of jobs with the other members, by raft,
// serves the HTTP API, and runs its share of the jobs.
package coordinator

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/net/netutil"

	"github.com/gainflow/gainflow/coordinator/internal/api"
	"github.com/gainflow/gainflow/coordinator/internal/broker"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/dispatch"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/metrics"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/internal/system/machine"
)

const (
	maxHeaderBytes = 64 << 10
	// maxConnections bounds the memory that callers take by connecting. More wait their turn.
	maxConnections = 2048
	releaseTimeout = 5 * time.Second
)

// coordinator holds the parts in the order in which they start. They stop in the reverse order.
type coordinator struct {
	Config
	creds   *credentials.Credentials
	ports   *ports
	disk    *consensus.Disk
	store   *store.Store
	self    state.Member
	metrics *metrics.Work
	api     *api.Server
	node    *consensus.Node
	watcher *members.Watcher
	files   *replica.Files
	runner  *runner.Runner

	memory     *budget.Budget
	dispatcher *dispatch.Dispatcher

	// These are read by requests that may come before they are set.
	cluster atomic.Pointer[string]
	asked   atomic.Pointer[[]string]
	link    atomic.Pointer[workerLink]
	serving atomic.Bool

	// life outlasts Run's context, for the handing over. fail ends it with the error that Run returns.
	life     context.Context
	fail     context.CancelCauseFunc
	cleanups []func()
}

// Run runs a coordinator until ctx ends or it is removed from its cluster. When ctx ends, it first checkpoints its
// jobs and hands them, and the lead, to the others.
func Run(ctx context.Context, config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	config.Log = cmp.Or(config.Log, slog.Default())
	config.Memory = cmp.Or(config.Memory, machine.Memory()/4*3)
	config.MaxDecompressed = cmp.Or(config.MaxDecompressed, config.Memory/2)
	for {
		wasReady, err := newCoordinator(ctx, config).run(ctx)
		switch removed := errors.Is(err, errRemoved); {
		case removed && wasReady && config.Rejoin:
			return newCoordinator(ctx, config).idle(ctx)
		case removed && wasReady:
			return nil
		case !removed || !config.Rejoin:
			return err
		}
		config.Log.Info("this coordinator was removed from its cluster: joining again as a new member")
		if err := consensus.Renew(config.Data); err != nil {
			return err
		}
	}
}

func newCoordinator(ctx context.Context, config Config) *coordinator {
	c := &coordinator{Config: config, metrics: metrics.New(), memory: config.memoryBudget()}
	c.life, c.fail = context.WithCancelCause(context.WithoutCancel(ctx))
	return c
}

// idle answers health checks until ctx ends, so that a supervisor does not start a removed coordinator again.
func (c *coordinator) idle(ctx context.Context) error {
	defer c.stop()
	if err := c.open(ctx); err != nil {
		return err
	}
	if err := c.serveHTTP(ctx); err != nil {
		return err
	}
	c.Log.Info("waiting to be stopped; the next start joins the cluster again")
	defer context.AfterFunc(ctx, func() { c.fail(nil) })()
	if <-c.life.Done(); ctx.Err() != nil {
		return nil
	}
	return context.Cause(c.life)
}

// run is one life as a member.
func (c *coordinator) run(ctx context.Context) (wasReady bool, _ error) {
	defer c.stop()
	starting, cancel := context.WithCancel(c.life)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	for _, step := range []func(context.Context) error{c.open, c.serveHTTP, c.enrol, c.startRaft, c.startSolving, c.becomeFull} {
		if err := step(starting); err != nil && starting.Err() == nil {
			return false, err
		} else if err != nil {
			break
		}
	}
	ready := c.serving.Load()
	<-starting.Done()
	cause := context.Cause(c.life)
	if cause == nil && c.link.Load() != nil {
		c.handOver()
	}
	if errors.Is(cause, errRemoved) && ready {
		c.Log.Info("removed from the cluster")
	}
	return ready, cause
}

func (c *coordinator) onStop(cleanup func()) { c.cleanups = append(c.cleanups, cleanup) }

// background runs a task until the coordinator stops, and has stop wait for it.
func (c *coordinator) background(task func(context.Context)) {
	var done sync.WaitGroup
	done.Go(func() { task(c.life) })
	c.onStop(done.Wait)
}

func (c *coordinator) stop() {
	c.serving.Store(false)
	c.fail(nil)
	for i := len(c.cleanups) - 1; i >= 0; i-- {
		c.cleanups[i]()
	}
}

func (c *coordinator) open(context.Context) (err error) {
	if c.creds, err = credentials.LoadAs(c.Credentials, credentials.Coordinator); err != nil {
		return err
	}
	if c.ports, err = c.listen(c.creds != nil); err != nil {
		return err
	}
	c.onStop(c.ports.close)
	if err := checkDataDirectory(c.Data); err != nil {
		return err
	}
	if c.disk, err = consensus.OpenDisk(c.Data); err != nil {
		return err
	}
	c.onStop(func() { c.disk.Close() })
	at := c.ports.advertised
	c.self = state.Member{
		ID: c.disk.Node, Boot: consensus.NewID(), HTTP: at[httpPort], Route: at[routePort], Raft: at[raftPort],
		NonVoter: c.NonVoter, Slots: c.Slots, Memory: c.Memory, Version: state.Version,
	}
	if c.NATS == "" {
		c.self.NATS = "nats://" + at[natsPort]
	}
	c.Log = c.Log.With("node", c.self.ID)
	for _, repair := range c.disk.Repairs {
		c.Log.Warn("the data directory was damaged: " + repair)
	}
	c.cluster.Store(new(c.disk.Cluster))
	c.asked.Store(new([]string))
	c.store, err = store.Open(c.Data)
	return err
}

func (c *coordinator) serveHTTP(context.Context) error {
	c.api = api.New(api.Config{
		Node: c.self.ID, Credentials: c.creds, Hosts: c.ports.hostNames(), ExternalNATS: c.NATS, Metrics: c.metrics, Log: c.Log,
		Limits:  api.Limits{UploadBytes: c.MaxUpload, DecompressedBytes: c.MaxDecompressed, Queued: c.MaxQueued},
		Cluster: func() string { return *c.cluster.Load() }, Ready: c.ready,
		Asked: func() []string { return *c.asked.Load() },
	})
	c.addPage()
	server := &http.Server{
		Handler: c.api, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: maxHeaderBytes,
		BaseContext: func(net.Listener) context.Context { return c.life },
		ErrorLog:    slog.NewLogLogger(c.Log.With("part", "http").Handler(), slog.LevelDebug),
	}
	listener := netutil.LimitListener(c.ports.listeners[httpPort], maxConnections)
	if c.creds != nil {
		listener = tls.NewListener(listener, c.creds.HTTPS())
	}
	c.background(func(life context.Context) {
		defer context.AfterFunc(life, func() { server.Close() })()
		c.fail(server.Serve(listener))
	})
	c.background(func(life context.Context) { pace.Repeat(life, 24*time.Hour, c.warnOfExpiry) })
	c.Log.Info("listening", "http", c.self.HTTP, "raft", c.self.Raft, "tls", c.creds != nil, "data", c.Data)
	return nil
}

func (c *coordinator) warnOfExpiry(context.Context) {
	if warning := credentials.ExpiryWarning(c.creds.Expires()); warning != "" {
		c.Log.Warn(warning)
	}
}

// startRaft returns once the cluster has this boot as a member.
func (c *coordinator) startRaft(ctx context.Context) (err error) {
	c.cluster.Store(new(c.disk.Cluster))
	network := peer.New(c.ports.listeners[raftPort], members.Address(c.self), c.creds)
	c.onStop(network.Close)
	if c.node, err = consensus.Start(c.disk, network, c.Log); err != nil {
		return err
	}
	c.onStop(func() { c.node.Close() })
	c.watcher = members.NewWatcher(c.node, network, c.report)
	c.files = replica.New(c.life, c.store, c.node, network, c.watcher, c.Log)
	work := c.prepareWork(network)
	network.Serve()
	c.api.Attach(api.Backend{
		Cluster: c.disk.Cluster, Node: c.node, Network: network, Files: c.files, Watcher: c.watcher, Workers: c.workers, Work: work,
	})

	retention := state.Retention{Age: c.RetainFor, Jobs: c.RetainJobs, Bytes: c.RetainBytes}
	c.background(c.watcher.Run)
	c.background(members.Leader{Watcher: c.watcher, Retention: retention, Log: c.Log}.Run)
	c.background(func(life context.Context) { c.fail(c.node.Watch(life)) })
	c.background(func(life context.Context) {
		err := c.stayRegistered(life)
		c.awaitRelease(life)
		c.fail(err)
	})
	return c.node.Await(ctx, c.registered)
}

func (c *coordinator) process() state.Process { return state.Process{ID: c.self.ID, Boot: c.self.Boot} }

func (c *coordinator) report() members.Report {
	return members.Report{
		Boot: c.self.Boot, Applied: c.node.Applied(), Mirrored: c.files.Mirrored(), Attempts: c.runner.Glimpses(),
		DiskFree: c.store.Free(), DiskFull: c.store.Room(0, store.NewJob) != nil,
		Version: state.Version, Lack: c.files.Lack(), CredentialsExpire: c.creds.Expires(),
	}
}

func (c *coordinator) startSolving(context.Context) error {
	url := c.NATS
	if url == "" {
		server, err := c.startNATS()
		if err != nil {
			return err
		}
		c.onStop(server.Close)
		url = server.URL()
	}
	if err := c.startWork(url); err != nil {
		return err
	}
	c.background(func(life context.Context) { c.files.Run(life, !c.NonVoter || c.node.Votes(c.self.ID)) })
	return nil
}

func (c *coordinator) startNATS() (*broker.Server, error) {
	config := broker.Config{
		Name: c.self.ID + "-" + c.self.Boot, Cluster: c.disk.Cluster, Credentials: c.creds, Log: c.Log,
		Clients: c.ports.release(natsPort), AdvertisedClients: c.ports.advertised[natsPort],
		Routes: c.ports.release(routePort), AdvertisedRoutes: c.self.Route,
	}
	for _, m := range consensus.Get(c.node, (*state.State).Members) {
		if m.ID != c.self.ID && m.Route != "" {
			config.Peers = append(config.Peers, m.Route)
		}
	}
	// A child that was forked to read an upload holds copies of the released ports, until it gets to run its program.
	server, err := broker.Start(config)
	for deadline := time.Now().Add(releaseTimeout); err != nil && time.Now().Before(deadline) && pace.Sleep(c.life, pollPause); {
		server, err = broker.Start(config)
	}
	return server, err
}
