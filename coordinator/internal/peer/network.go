// Package peer connects coordinators to each other. One port carries both raft and their calls, so that the two
// fail together, and with credentials it admits only coordinators.
package peer

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

// Address is ID@HOST:PORT. A listener refuses a caller who wants another id, so a machine that comes back with an
// empty disk, and so a new id, cannot vote in place of the member that it was.
type Address string

// At returns the address of the coordinator id that listens at hostPort.
func At(id, hostPort string) Address { return Address(id + "@" + hostPort) }

// ID returns the coordinator's id.
func (a Address) ID() string {
	id, _, _ := strings.Cut(string(a), "@")
	return id
}

// Network implements net.Addr.
func (Address) Network() string { return "tcp" }

func (a Address) String() string { return string(a) }

// A connection opens with the line "gainflow/1 SERVICE ID". The listener answers with a newline, or hangs up.
const (
	greetingPrefix  = "gainflow/1 "
	raftService     = "raft"
	callService     = "call"
	maxGreeting     = 128
	greetingTimeout = 5 * time.Second
	redialPause     = 100 * time.Millisecond
	// raftDialPatience keeps raft's count of failures low while a member is away. Raft backs off by that count, up to
	// 10 s, and the member would wait as long for its log when it came back.
	raftDialPatience = 20 * time.Second
)

func greeting(service, id string) string { return greetingPrefix + service + " " + id + "\n" }

// Network is one coordinator's end of the connections among them.
type Network struct {
	self     Address
	tls      *tls.Config
	listener net.Listener
	raft     *inbox
	// current is set once raft runs.
	current atomic.Pointer[func(Address) bool]
	calls

	ctx   context.Context
	close context.CancelFunc
	tasks sync.WaitGroup
}

// New takes over the listener. Nothing is accepted until Serve.
func New(listener net.Listener, self Address, creds *credentials.Credentials) *Network {
	n := &Network{self: self, tls: creds.ServerTLS(credentials.Coordinator), listener: listener}
	n.ctx, n.close = context.WithCancel(context.Background())
	n.raft = n.newInbox()
	n.setUpCalls()
	return n
}

// Self returns this coordinator's address.
func (n *Network) Self() Address { return n.self }

// Serve starts accepting. Every handler must be in place.
func (n *Network) Serve() {
	callers := n.newInbox()
	n.tasks.Go(func() { _ = n.server.Serve(callers) }) // it ends with the inbox
	n.tasks.Go(func() {
		for n.ctx.Err() == nil {
			conn, err := n.listener.Accept()
			if err != nil {
				pace.Sleep(n.ctx, redialPause) // out of descriptors, or closed
				continue
			}
			n.tasks.Go(func() { n.admit(conn, callers) })
		}
	})
}

// Disconnect has the connections close, and lets no other be made.
func (n *Network) Disconnect() { n.close() }

// Close ends every connection. It does not wait for the handlers of calls.
func (n *Network) Close() {
	n.close()
	n.listener.Close()
	n.server.Close()
	n.client.CloseIdleConnections()
	n.tasks.Wait()
}

func (n *Network) admit(raw net.Conn, callers *inbox) {
	conn := n.track(raw)
	if n.tls != nil {
		conn = tls.Server(conn, n.tls)
	}
	_ = conn.SetDeadline(time.Now().Add(greetingTimeout))
	line, _ := bufio.NewReaderSize(conn, maxGreeting).ReadSlice('\n') // the caller sends no more until it is answered
	var target *inbox
	switch string(line) {
	case greeting(raftService, n.self.ID()):
		target = n.raft
	case greeting(callService, n.self.ID()):
		target = callers
	default:
		conn.Close()
		return
	}
	_, _ = io.WriteString(conn, "\n") // whoever reads next sees a failure
	_ = conn.SetDeadline(time.Time{})
	select {
	case target.conns <- conn:
	case <-n.ctx.Done():
	}
}

func (n *Network) dial(ctx context.Context, to Address, service string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, greetingTimeout)
	defer cancel()
	id, hostPort, _ := strings.Cut(string(to), "@")
	raw, err := new(net.Dialer).DialContext(ctx, "tcp", hostPort)
	if err != nil {
		return nil, err
	}
	conn := n.track(raw)
	if n.tls != nil {
		conn = tls.Client(conn, n.tls)
	}
	stop := context.AfterFunc(ctx, func() { raw.Close() })
	if _, err = io.WriteString(conn, greeting(service, id)); err == nil {
		_, err = io.ReadFull(conn, make([]byte, 1))
	}
	if !stop() || err != nil {
		conn.Close()
		return nil, fmt.Errorf("%s does not answer as coordinator %s: %w", hostPort, id, errors.Join(err, ctx.Err()))
	}
	return conn, nil
}

// Closed reports whether a call failed because the machine is there, and nothing listens on the port.
func Closed(err error) bool { return errors.Is(err, syscall.ECONNREFUSED) }

// track makes the connection close with the network. Raft would otherwise wait out its timeouts on shutting down.
func (n *Network) track(conn net.Conn) net.Conn {
	return &trackedConn{conn, n.ctx, context.AfterFunc(n.ctx, func() { conn.Close() })}
}

type trackedConn struct {
	net.Conn
	connected context.Context
	forget    func() bool
}

// Write lets nothing out after Disconnect, which closes the connection only a moment later.
func (c *trackedConn) Write(p []byte) (int, error) {
	if c.connected.Err() != nil {
		return 0, net.ErrClosed
	}
	return c.Conn.Write(p)
}

func (c *trackedConn) Close() error {
	c.forget()
	return c.Conn.Close()
}

// inbox is the listener of one service.
type inbox struct {
	network *Network
	conns   chan net.Conn
}

func (n *Network) newInbox() *inbox { return &inbox{n, make(chan net.Conn)} }

func (i *inbox) Addr() net.Addr { return i.network.self }

func (i *inbox) Close() error {
	i.network.close()
	return nil
}

func (i *inbox) Accept() (net.Conn, error) {
	select {
	case conn := <-i.conns:
		return conn, nil
	case <-i.network.ctx.Done():
		return nil, net.ErrClosed
	}
}

// Raft returns the layer that raft's transport runs on. Closing it ends all of the network's connections.
func (n *Network) Raft() raft.StreamLayer { return n.raft }

// RedialWhile ends raft's patience with an address as soon as current says that no member is there any more.
func (n *Network) RedialWhile(current func(Address) bool) { n.current.Store(&current) }

func (i *inbox) Dial(to raft.ServerAddress, _ time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(i.network.ctx, raftDialPatience)
	defer cancel()
	for {
		conn, err := i.network.dial(ctx, Address(to), raftService)
		current := i.network.current.Load()
		if err == nil || (current != nil && !(*current)(Address(to))) || !pace.Sleep(ctx, redialPause) {
			return conn, err
		}
	}
}
