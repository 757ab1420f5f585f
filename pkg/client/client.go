// Package client submits jobs to a gainflow cluster and fetches their results.
//
// A Client needs the address of one coordinator, and learns the others. Every call moves on to another
// coordinator when one dies, hangs or has lost its quorum, and a call that is repeated takes effect once.
package client

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

// DefaultServer is where a coordinator listens unless it is told otherwise.
const DefaultServer = "127.0.0.1:7400"

// Config says how to reach a cluster. The zero value reaches DefaultServer with no credentials.
type Config struct {
	// Servers are the HTTP addresses, as HOST:PORT, of one or more coordinators.
	Servers []string
	// Credentials is the path of a file that "gainflow credentials" made, such as client.pem.
	Credentials string
	// Patience is how long a call goes on trying while no coordinator can serve it. It defaults to a minute,
	// or to a few seconds until one has answered.
	Patience time.Duration
}

// Client is a connection to a cluster. It is safe for concurrent use.
type Client struct {
	http     *http.Client
	scheme   string
	patience time.Duration
	// cluster is the id of the first to answer. The client keeps to it, since job ids mean something else in another.
	cluster atomic.Pointer[string]

	mu sync.Mutex
	// servers only grows. The first is the one to try first.
	servers []string
	reached bool
}

// New returns a client. It makes no connection yet.
func New(config Config) (*Client, error) {
	transport := &http.Transport{
		DialContext:         (&net.Dialer{Timeout: probeTimeout}).DialContext,
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     30 * time.Second,
	}
	c := &Client{http: &http.Client{Transport: transport}, scheme: "http", patience: config.Patience}
	creds, err := credentials.Load(config.Credentials)
	if err != nil {
		return nil, err
	}
	if creds != nil {
		transport.TLSClientConfig, c.scheme = creds.ClientTLS(), "https"
	}
	for _, server := range config.Servers {
		address, err := hostPort(server)
		if err != nil {
			return nil, err
		}
		c.servers = append(c.servers, address)
	}
	if len(c.servers) == 0 {
		c.servers = []string{DefaultServer}
	}
	return c, nil
}

// hostPort accepts HOST:PORT, a bare host, or either as a URL.
func hostPort(server string) (string, error) {
	text := strings.TrimSpace(server)
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.Trim(u.Path, "/") != "" {
		return "", fmt.Errorf("%q is not a coordinator's address: use HOST:PORT", server)
	}
	if u.Port() == "" {
		_, port, _ := strings.Cut(DefaultServer, ":")
		return net.JoinHostPort(u.Hostname(), port), nil
	}
	return u.Host, nil
}

// Close releases the client's idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Error is a coordinator's refusal.
type Error struct {
	// StatusCode is the HTTP status: 404 for an unknown job, 422 for an unreadable problem, and so on.
	StatusCode int    `json:"-"`
	Message    string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

// ErrUnavailable is wrapped by the error of a call that ran out of patience. The call may still have taken effect.
var ErrUnavailable = errors.New("the cluster is unavailable")

// Discover returns the addresses that a coordinator gives out, and adds its peers to the client's servers.
func (c *Client) Discover(ctx context.Context) (*Discovery, error) {
	found, err := fetch[Discovery](ctx, c, request{method: http.MethodGet, path: "/v1/discovery"})
	if err == nil {
		c.learn(found.Coordinators)
	}
	return found, err
}

// meet learns the other coordinators from the only one that is known. Every reply names them, but an upload has none
// until it is over, which is too late if its coordinator dies.
func (c *Client) meet(ctx context.Context) error {
	c.mu.Lock()
	alone := len(c.servers) == 1
	c.mu.Unlock()
	if !alone || c.cluster.Load() != nil {
		return nil
	}
	// Unlike discovery, this is refused until the coordinator knows its peers.
	err := c.do(ctx, request{method: http.MethodGet, path: "/v1/cluster"}, discard)
	if errors.Is(err, ErrUnavailable) {
		return err
	}
	return nil // the upload meets the same refusal, or none
}

// Cluster returns the members, the workers and the size of the queue. It works without a quorum too.
func (c *Client) Cluster(ctx context.Context) (*Cluster, error) {
	return fetch[Cluster](ctx, c, request{method: http.MethodGet, path: "/v1/cluster"})
}

// Drain has a coordinator hand over its jobs and take no more until Resume. It is named by its id or HTTP address.
// Like Resume, Remove and Backup, it takes a coordinator's credentials.
func (c *Client) Drain(ctx context.Context, coordinator string) (*Cluster, error) {
	return fetch[Cluster](ctx, c, change(http.MethodPost, coordinatorPath(coordinator)+"/drain"))
}

// Resume has a drained coordinator take jobs again.
func (c *Client) Resume(ctx context.Context, coordinator string) (*Cluster, error) {
	return fetch[Cluster](ctx, c, change(http.MethodPost, coordinatorPath(coordinator)+"/resume"))
}

// Remove takes a coordinator out of the cluster for good. Jobs that it still runs lose an attempt.
func (c *Client) Remove(ctx context.Context, coordinator string) (*Cluster, error) {
	return fetch[Cluster](ctx, c, change(http.MethodDelete, coordinatorPath(coordinator)))
}

func coordinatorPath(name string) string { return "/v1/coordinators/" + url.PathEscape(name) }

// Backup writes a tar archive of the cluster's jobs and files.
func (c *Client) Backup(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "/v1/backup", nil, w)
}

// Ready returns nil if the first of the client's servers is a full member that can serve. It tries once.
func (c *Client) Ready(ctx context.Context) error {
	return c.try(ctx, c.first(), request{method: http.MethodGet, path: "/readyz"}, discard)
}

func (c *Client) first() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.servers[0]
}

func (c *Client) learn(servers []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reached = true
	for _, server := range servers {
		if server != "" && !slices.Contains(c.servers, server) {
			c.servers = append(c.servers, server)
		}
	}
}

// demote sends a server that failed to the back of the list.
func (c *Client) demote(server string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.servers[0] == server {
		c.servers = append(c.servers[1:], server)
	}
}

// change is a request that alters the cluster, with the key that makes it safe to repeat.
func change(method, path string) request {
	return request{method: method, path: path, key: rand.Text()}
}
