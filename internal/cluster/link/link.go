// Package link carries protocol messages of any size over a NATS connection. Delivery is at most once.
package link

import (
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/protocol"
)

// Link is one node's end. It is safe for concurrent use.
type Link struct {
	conn *nats.Conn
	id   string
	log  *slog.Logger

	sending  sync.Mutex // keeps a message's parts together
	serial   int64
	splitter protocol.Splitter

	receiving sync.Mutex // held while a message is handled
	subs      []*nats.Subscription
	closed    atomic.Bool
	warned    time.Time
}

// New returns the link of the node with this valid id.
func New(conn *nats.Conn, id string, log *slog.Logger) *Link {
	return &Link{conn: conn, id: id, log: log}
}

// Listen hands each message on the subjects to handle, one at a time.
func (l *Link) Listen(handle func(*protocol.Received), subjects ...string) error {
	l.receiving.Lock()
	defer l.receiving.Unlock()
	for _, subject := range subjects {
		var parts protocol.Assembler
		sub, err := l.conn.Subscribe(subject, func(msg *nats.Msg) {
			received, err := parts.Add(msg.Data)
			l.receiving.Lock()
			defer l.receiving.Unlock()
			if err != nil && time.Since(l.warned) > 10*time.Second {
				l.warned = time.Now()
				l.log.Warn("dropped a pricing message", "error", err)
			}
			if received != nil && !l.Closed() {
				handle(received)
			}
		})
		if err != nil {
			return err
		}
		l.subs = append(l.subs, sub)
	}
	return nil
}

// Send publishes a message and returns its size. While the connection is down it fails, rather than queue what
// would be stale by the time it left.
func (l *Link) Send(subject string, m *protocol.Message) (bytes int, err error) {
	if !l.conn.IsConnected() {
		return 0, nats.ErrDisconnected
	}
	l.sending.Lock()
	defer l.sending.Unlock()
	l.serial++
	err = l.splitter.Split(l.id, l.serial, m, int(l.conn.MaxPayload()), func(payload []byte) error {
		bytes += len(payload)
		return l.conn.Publish(subject, payload)
	})
	return bytes, err
}

// Post is Send for a message whose loss the protocol mends by itself.
func (l *Link) Post(subject string, m *protocol.Message) (bytes int) {
	bytes, err := l.Send(subject, m)
	if err != nil {
		l.log.Debug("could not send a pricing message", "subject", subject, "error", err)
	}
	return bytes
}

// Close stops listening. No message is handled after it returns. The connection stays open.
func (l *Link) Close() {
	l.receiving.Lock()
	defer l.receiving.Unlock()
	l.closed.Store(true)
	for _, sub := range l.subs {
		if err := sub.Unsubscribe(); err != nil && !errors.Is(err, nats.ErrConnectionClosed) {
			l.log.Debug("could not unsubscribe", "error", err)
		}
	}
	l.subs = nil
}

// Closed reports whether Close has been called.
func (l *Link) Closed() bool { return l.closed.Load() }

// Blend adds a measurement to a running estimate of speed, which is 0 before the first.
func Blend(estimate, measured float64) float64 {
	if estimate == 0 {
		return measured
	}
	return (2*estimate + measured) / 3
}
