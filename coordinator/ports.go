package coordinator

import (
	"cmp"
	"fmt"
	"math"
	"net"
	"os"
	"strconv"
	"strings"
)

// A coordinator's ports, in the order of their defaults.
const (
	httpPort = iota
	natsPort
	routePort
	raftPort
	portCount
)

func portName(port int) string { return [portCount]string{"HTTP", "NATS", "NATS routes", "raft"}[port] }

func (c *Config) listenAddresses() (addresses [portCount]string, err error) {
	host, text, err := net.SplitHostPort(c.Listen)
	first, portErr := strconv.ParseUint(text, 10, 16)
	if err != nil || portErr != nil || first > math.MaxUint16-raftPort {
		return addresses, fmt.Errorf("--listen takes HOST:PORT with a port up to %d, not %q", math.MaxUint16-raftPort, c.Listen)
	}
	if strings.ContainsAny(c.Advertise, "/@, ") || (strings.Contains(c.Advertise, ":") && net.ParseIP(c.Advertise) == nil) {
		return addresses, fmt.Errorf("--advertise takes a host name or an IP address with no port, not %q", c.Advertise)
	}
	for port, given := range [portCount]string{c.Listen, c.NATSListen, c.RouteListen, c.RaftListen} {
		number := int(first)
		if first > 0 {
			number += port
		}
		addresses[port] = cmp.Or(given, net.JoinHostPort(host, strconv.Itoa(number)))
	}
	return addresses, nil
}

// ports holds a coordinator's listeners. They are all opened first, so that a port in use is reported before the
// coordinator has joined anything. NATS opens its own two again. With an external NATS, those two are nil.
type ports struct {
	listeners  [portCount]net.Listener
	advertised [portCount]string
}

func (c *Config) listen(secure bool) (*ports, error) {
	addresses, err := c.listenAddresses()
	p := new(ports)
	for port := 0; port < portCount && err == nil; port++ {
		if c.NATS == "" || port == httpPort || port == raftPort {
			err = p.open(port, addresses[port], c.Advertise, secure)
		}
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *ports) open(port int, address, advertise string, secure bool) error {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err == nil && !secure && !resolved.IP.IsLoopback() {
		return fmt.Errorf("listening on %s, beyond loopback, needs credentials: run \"gainflow credentials DIR\", "+
			"and give --credentials DIR/coordinator.pem", address)
	}
	var listener *net.TCPListener
	if err == nil {
		listener, err = net.ListenTCP("tcp", resolved)
	}
	if err != nil {
		return fmt.Errorf("cannot listen for %s: %w", portName(port), err)
	}
	p.listeners[port] = listener
	host, _, _ := net.SplitHostPort(address)
	if host = cmp.Or(advertise, host); host == "" || net.ParseIP(host).IsUnspecified() {
		if host, err = os.Hostname(); err != nil {
			return fmt.Errorf("give --advertise, since the machine's name is unknown: %w", err)
		}
	}
	p.advertised[port] = net.JoinHostPort(host, strconv.Itoa(p.address(port).Port))
	return nil
}

func (p *ports) address(port int) *net.TCPAddr {
	address, _ := p.listeners[port].Addr().(*net.TCPAddr)
	return address
}

// release closes a port for NATS to open.
func (p *ports) release(port int) *net.TCPAddr {
	p.listeners[port].Close()
	return p.address(port)
}

// hostNames returns the names that a caller on this machine may use for it.
func (p *ports) hostNames() []string {
	advertised, _, _ := net.SplitHostPort(p.advertised[httpPort])
	if name, err := os.Hostname(); err == nil {
		return []string{advertised, name}
	}
	return []string{advertised}
}

func (p *ports) close() {
	for _, listener := range p.listeners {
		if listener != nil {
			listener.Close()
		}
	}
}
