package worker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	retryEvery = 250 * time.Millisecond
	// The coordinators are asked for news every rediscoverEvery while NATS is down or changing, and otherwise rarely.
	rediscoverEvery  = 2 * time.Second
	rediscoverAtRest = 30 * time.Second
	complainEvery    = 30 * time.Second
	// A paused server is given up after missedPings. The worker then moves to another, with its cache.
	pingEvery   = time.Second
	missedPings = 2
)

// Cluster says how to reach a cluster. The zero value reaches client.DefaultServer with no credentials.
type Cluster struct {
	// Servers are the HTTP addresses, as HOST:PORT, of one or more coordinators.
	Servers []string
	// Credentials is the path of worker.pem or solver.pem, which "gainflow credentials" made.
	Credentials string
}

// Join is Run on a connection that it makes and keeps up. It waits for a cluster that is down, and follows one
// whose coordinators change. It gives up only if the cluster refuses it.
func Join(ctx context.Context, cluster Cluster, cfg Config) error {
	return Serve(ctx, Service{Cluster: cluster, Config: cfg})
}

// Service is all that a worker can do.
type Service struct {
	Cluster Cluster
	Config  Config
	Solving Solving
	// Health is an address at which to answer /healthz and /readyz in plain HTTP, or "".
	Health string
}

// session is one run of Serve.
type session struct {
	id      string
	config  Config
	solving Solving
	creds   *credentials.Credentials
	api     *client.Client
	conn    *nats.Conn

	// These are read by health checks, which may come before they are set.
	connected atomic.Pointer[nats.Conn]
	enlisted  atomic.Bool
	latest    atomic.Pointer[client.Discovery]
}

func (s *session) discovered() *client.Discovery { return s.latest.Load() }

// Serve is Join for a worker that may also solve. When ctx ends, it first checkpoints what it solves and hands that back.
func Serve(ctx context.Context, service Service) error {
	s, err := newSession(service)
	if err != nil {
		return err
	}
	defer s.api.Close()
	stopHealth, err := serveHealth(service.Health, s.ready)
	if err != nil {
		return err
	}
	defer stopHealth()
	if err := s.discover(ctx); err != nil || ctx.Err() != nil {
		return err
	}
	s.conn, err = nats.Connect(strings.Join(s.discovered().NATS, ","), connectOptions(s.creds, s.config.Log)...)
	if errors.As(err, new(*url.Error)) { // its text would show the URL's password
		return errors.New("the cluster's NATS URL is malformed")
	} else if err != nil {
		return fmt.Errorf("connecting to NATS: %w", err)
	}
	defer s.conn.Close()
	s.connected.Store(s.conn)
	return s.work(ctx)
}

func newSession(service Service) (s *session, err error) {
	s = &session{solving: service.Solving}
	if s.config, err = service.Config.complete(); err != nil {
		return nil, err
	}
	roles := []credentials.Role{credentials.Worker, credentials.Solver}
	switch slots := s.solving.Slots; {
	case slots < 0 || slots > lease.MaxSlots:
		return nil, fmt.Errorf("%d slots: use 0 to %d", slots, lease.MaxSlots)
	case slots > 0:
		roles = roles[1:]
	}
	cluster := service.Cluster
	if s.creds, err = credentials.LoadAs(cluster.Credentials, roles...); err != nil {
		return nil, err
	}
	if warning := credentials.ExpiryWarning(s.creds.Expires()); warning != "" {
		s.config.Log.Warn(warning)
	}
	s.id = newID(s.config.Name)
	s.api, err = client.New(client.Config{Servers: cluster.Servers, Credentials: cluster.Credentials, Patience: rediscoverEvery})
	return s, err
}

func (s *session) work(ctx context.Context) error {
	parts, ctx := errgroup.WithContext(ctx)
	pricing := s.config
	if s.solving.Slots > 0 {
		pricing.Memory /= pricingPart
		parts.Go(func() error { return s.solve(ctx) })
	}
	parts.Go(func() error { return runPricing(ctx, s.conn, pricing, s.id, s.solving.Slots > 0) })
	parts.Go(func() error {
		s.follow(ctx)
		return nil
	})
	return parts.Wait()
}

// discover returns once it has the cluster's NATS URLs, or ctx has ended.
func (s *session) discover(ctx context.Context) error {
	var complained time.Time
	for {
		found, err := s.api.Discover(ctx)
		refusal, refused := errors.AsType[*client.Error](err)
		switch {
		case err == nil && len(found.NATS) > 0:
			s.latest.Store(found)
			return nil
		case refused && refusal.StatusCode < http.StatusInternalServerError:
			return fmt.Errorf("the cluster refuses this worker: %w", err)
		case err != nil && ctx.Err() == nil && time.Since(complained) > complainEvery:
			complained = time.Now()
			s.config.Log.Warn("waiting for a coordinator", "error", err)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(retryEvery):
		}
	}
}

// follow keeps the servers that the connection may move to up to date.
func (s *session) follow(ctx context.Context) {
	ticker := time.NewTicker(rediscoverEvery)
	defer ticker.Stop()
	var asked time.Time
	var seen string
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		now := fmt.Sprint(s.conn.ConnectedServerId(), slices.Sorted(slices.Values(s.conn.Servers())))
		if s.ready() == nil && now == seen && time.Since(asked) < rediscoverAtRest {
			continue
		}
		found, err := s.api.Discover(ctx)
		if err != nil || len(found.NATS) == 0 {
			continue
		}
		asked, seen = time.Now(), now
		moved := !slices.Equal(s.latest.Swap(found).NATS, found.NATS)
		if moved && s.conn.SetServerPool(strings.Split(strings.Join(found.NATS, ","), ",")) != nil {
			s.config.Log.Warn("could not follow the cluster to its new NATS URLs")
		}
	}
}

func connectOptions(creds *credentials.Credentials, log *slog.Logger) []nats.Option {
	var complained time.Time // the callbacks run one at a time
	options := []nats.Option{
		nats.Name("gainflow worker"), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryEvery), nats.ReconnectJitter(retryEvery/2, retryEvery/2), nats.ReconnectBufSize(-1),
		nats.PingInterval(pingEvery), nats.MaxPingsOutstanding(missedPings), nats.Timeout(pingEvery), nats.FlusherTimeout(leaseLife),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the connection to NATS", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { log.Info("connected to NATS", "server", conn.ConnectedAddr()) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if time.Since(complained) > complainEvery {
				complained = time.Now()
				log.Warn("cannot reach NATS", "error", err)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports a fault", "error", err) }),
	}
	if creds != nil {
		options = append(options, nats.Secure(creds.ClientTLS()))
	}
	return options
}
