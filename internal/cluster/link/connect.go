package link

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// PingEvery finds a dead link in seconds; the default takes minutes.
	PingEvery = 3 * time.Second
	// MissedPings is how many in a row end the link.
	MissedPings = 3
	// HandshakeTime bounds the setting up of a connection.
	HandshakeTime = 5 * time.Second
)

// Connect returns a coordinator's connection, which keeps trying for as long as it is open, and never sends a stale message.
// urls is one URL, or several with commas between. It may hold a password, and is never logged.
func Connect(urls string, security *tls.Config, log *slog.Logger) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name("gainflow coordinator"), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectBufSize(-1),
		nats.ReconnectWait(250 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.Timeout(HandshakeTime), nats.PingInterval(PingEvery), nats.MaxPingsOutstanding(MissedPings),
		nats.IgnoreAuthErrorAbort(), nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) { log.Info("connected to NATS", "server", c.ConnectedAddr()) }),
	}
	if security != nil {
		options = append(options, nats.Secure(security))
	}
	conn, err := nats.Connect(urls, options...)
	if errors.As(err, new(*url.Error)) {
		return nil, errors.New("the NATS URL is malformed")
	}
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	if !conn.IsConnected() {
		log.Warn("NATS cannot be reached yet: jobs are priced locally until it can", "error", conn.LastError())
	}
	return conn, nil
}
