// Package broker runs a coordinator's embedded NATS server.
package broker

import (
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/protocol"
)

const (
	handshakeSeconds = float64(link.HandshakeTime / time.Second)
	startTimeout     = 30 * time.Second
)

// Config sets up an embedded server.
type Config struct {
	// Name is unique to this process, and Cluster is the same for all that may form routes.
	Name, Cluster string
	// Clients and Routes are where it listens, and the Advertised ones where others reach it.
	Clients, Routes                     *net.TCPAddr
	AdvertisedClients, AdvertisedRoutes string
	// Peers are the route addresses of the other members. Those who join later call this server.
	Peers       []string
	Credentials *credentials.Credentials
	Log         *slog.Logger
}

// Server is an embedded NATS server.
type Server struct {
	server *server.Server
	local  *net.TCPAddr
}

// Start returns once the server accepts connections.
func Start(c Config) (*Server, error) {
	s, err := server.NewServer(c.options())
	if err != nil {
		return nil, fmt.Errorf("starting NATS: %w", err)
	}
	log := logger{c.Log.With("part", "nats"), make(chan string, 1)}
	s.SetLogger(log, false, false)
	s.Start()
	for deadline := time.Now().Add(startTimeout); !s.ReadyForConnections(100 * time.Millisecond); {
		if len(log.fatal) > 0 || time.Now().After(deadline) {
			s.Shutdown()
			log.Fatalf("it is not ready after %v", startTimeout)
			return nil, fmt.Errorf("starting NATS: %s", <-log.fatal)
		}
	}
	return &Server{s, c.Clients}, nil
}

func (c Config) options() *server.Options {
	o := &server.Options{
		ServerName: c.Name, Host: c.Clients.IP.String(), Port: c.Clients.Port, ClientAdvertise: c.AdvertisedClients,
		NoSigs: true, NoSystemAccount: true, PingInterval: link.PingEvery, MaxPingsOut: link.MissedPings,
		Cluster: server.ClusterOpts{
			Name: c.Cluster, Host: c.Routes.IP.String(), Port: c.Routes.Port, Advertise: c.AdvertisedRoutes,
			PoolSize: -1, Compression: server.CompressionOpts{Mode: server.CompressionOff},
		},
	}
	for _, address := range c.Peers {
		o.Routes = append(o.Routes, &url.URL{Scheme: "nats-route", Host: address})
	}
	if c.Credentials == nil {
		return o
	}
	o.TLSConfig = c.Credentials.ServerTLS(credentials.Coordinator, credentials.Worker, credentials.Solver)
	o.TLS, o.TLSVerify, o.TLSMap, o.TLSTimeout, o.AuthTimeout = true, true, true, handshakeSeconds, 2*handshakeSeconds
	o.Cluster.TLSConfig = c.Credentials.ServerTLS(credentials.Coordinator)
	o.Cluster.TLSTimeout, o.Cluster.AuthTimeout = handshakeSeconds, 2*handshakeSeconds
	o.Users = []*server.User{
		{Username: "CN=" + string(credentials.Coordinator)},
		{Username: "CN=" + string(credentials.Worker), Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: protocol.WorkerPublish()},
			Subscribe: &server.SubjectPermission{Allow: protocol.WorkerSubscribe()},
		}},
		{Username: "CN=" + string(credentials.Solver), Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: append(protocol.WorkerPublish(), lease.Publish, protocol.VouchedPublish)},
			Subscribe: &server.SubjectPermission{Allow: append(protocol.WorkerSubscribe(), lease.Subscribe)},
		}},
	}
	return o
}

// URL returns where processes on this machine reach the server.
func (s *Server) URL() string {
	local := *s.local
	if local.IP.IsUnspecified() {
		local.IP = net.IPv4(127, 0, 0, 1)
	}
	return "nats://" + local.String()
}

// Close stops the server.
func (s *Server) Close() {
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// logger passes on the server's log. Without one, a failure to listen would be silent.
type logger struct {
	log   *slog.Logger
	fatal chan string
}

func (l logger) Noticef(format string, args ...any) { l.log.Debug(fmt.Sprintf(format, args...)) }
func (l logger) Warnf(format string, args ...any)   { l.log.Warn(fmt.Sprintf(format, args...)) }
func (logger) Debugf(string, ...any)                {}
func (logger) Tracef(string, ...any)                {}

func (l logger) Errorf(format string, args ...any) {
	if strings.HasPrefix(format, "Error trying to connect to route") { // the leader reports a member that is down
		l.Noticef(format, args...)
	} else {
		l.Warnf(format, args...)
	}
}

func (l logger) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Sprintf(format, args...):
	default:
	}
}
