package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	retryEvery      = 250 * time.Millisecond
	rediscoverEvery = 2 * time.Second
	complainEvery   = 30 * time.Second
	// A paused server is given up after missedPings. The worker then moves to another, with its cache.
	pingEvery   = time.Second
	missedPings = 2
)

// Cluster says how to reach a cluster. The zero value reaches client.DefaultServer with no credentials.
type Cluster struct {
	// Servers are the HTTP addresses, as HOST:PORT, of one or more coordinators.
	Servers []string
	// Credentials is the path of the worker's file that "gainflow credentials" made.
	Credentials string
}

// Join is Run on a connection that it makes and keeps up. It waits for a cluster that is down, and follows one
// whose coordinators change. It gives up only if the cluster refuses it.
func Join(ctx context.Context, cluster Cluster, cfg Config) error {
	cfg.Log = cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))
	creds, err := credentials.LoadAs(cluster.Credentials, credentials.Worker)
	if err != nil {
		return err
	}
	api, err := client.New(client.Config{Servers: cluster.Servers, Credentials: cluster.Credentials, Patience: rediscoverEvery})
	if err != nil {
		return err
	}
	defer api.Close()
	urls, err := discover(ctx, api, cfg.Log)
	if urls == nil {
		return err
	}
	conn, err := nats.Connect(strings.Join(urls, ","), connectOptions(creds, cfg.Log)...)
	if errors.As(err, new(*url.Error)) { // its text would show the URL's password
		return errors.New("the cluster's NATS URL is malformed")
	} else if err != nil {
		return fmt.Errorf("connecting to NATS: %w", err)
	}
	defer conn.Close()
	ctx, cancel := context.WithCancel(ctx)
	var following sync.WaitGroup
	defer following.Wait()
	defer cancel()
	following.Go(func() { follow(ctx, api, conn, urls, cfg.Log) })
	return Run(ctx, conn, cfg)
}

// discover returns the cluster's NATS URLs, or nil if ctx ends first.
func discover(ctx context.Context, api *client.Client, log *slog.Logger) ([]string, error) {
	var complained time.Time
	for {
		found, err := api.Discover(ctx)
		refusal, refused := errors.AsType[*client.Error](err)
		switch {
		case err == nil && len(found.NATS) > 0:
			return found.NATS, nil
		case refused && refusal.StatusCode < http.StatusInternalServerError:
			return nil, fmt.Errorf("the cluster refuses this worker: %w", err)
		case err != nil && ctx.Err() == nil && time.Since(complained) > complainEvery:
			complained = time.Now()
			log.Warn("waiting for a coordinator", "error", err)
		}
		select {
		case <-ctx.Done():
			return nil, nil
		case <-time.After(retryEvery):
		}
	}
}

// follow keeps the servers that the connection may move to up to date.
func follow(ctx context.Context, api *client.Client, conn *nats.Conn, urls []string, log *slog.Logger) {
	ticker := time.NewTicker(rediscoverEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		found, err := api.Discover(ctx)
		if err != nil || len(found.NATS) == 0 || slices.Equal(found.NATS, urls) {
			continue
		}
		urls = found.NATS
		if conn.SetServerPool(strings.Split(strings.Join(urls, ","), ",")) != nil {
			log.Warn("could not follow the cluster to its new NATS URLs")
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
