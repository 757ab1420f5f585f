package coordinator_test

import (
	"bufio"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/protocol"
)

// Callers are named by their roles, or are one of these.
const (
	nobody   credentials.Role = "nobody"   // trusts the cluster, and shows no certificate
	stranger credentials.Role = "stranger" // is a coordinator of another cluster
)

// secured is a coordinator with credentials, and the TLS settings of each kind of caller.
type secured struct {
	*node
	dir     string
	callers map[credentials.Role]*tls.Config
}

func startSecured(t *testing.T) secured {
	s, elsewhere := secured{dir: t.TempDir(), callers: map[credentials.Role]*tls.Config{}}, t.TempDir()
	must(t, errors.Join(credentials.Generate(s.dir, nil), credentials.Generate(elsewhere, nil)))
	load := func(dir string, role credentials.Role) *tls.Config {
		creds, err := credentials.Load(filepath.Join(dir, role.File()))
		must(t, err)
		return creds.ClientTLS()
	}
	for _, role := range []credentials.Role{credentials.Client, credentials.Worker, credentials.Coordinator} {
		s.callers[role] = load(s.dir, role)
	}
	s.callers[nobody], s.callers[stranger] = load(s.dir, credentials.Client), load(s.dir, credentials.Client)
	s.callers[nobody].Certificates = nil
	s.callers[stranger].GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		return &load(elsewhere, credentials.Coordinator).Certificates[0], nil
	}
	s.node = start(t, func(c *coordinator.Config) { c.Credentials = filepath.Join(s.dir, credentials.Coordinator.File()) })
	return s
}

// listeners are a coordinator's ports besides HTTP, and its id.
type listeners struct{ id, nats, routes, raft string }

func listenersOf(t *testing.T, n *node) (l listeners) {
	found, err := n.Discover(t.Context())
	must(t, err)
	l.id, l.raft, _ = strings.Cut(found.Peers[0], "@")
	l.nats = strings.TrimPrefix(found.NATS[0], "nats://")
	l.routes = regexp.MustCompile(`route connections on ([\d.:]+)`).FindStringSubmatch(n.log.String())[1]
	return l
}

func (s secured) status(t *testing.T, caller credentials.Role, line string, body string, headers ...string) (int, http.Header) {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	with := &http.Client{Transport: &http.Transport{TLSClientConfig: s.callers[caller]}}
	_, reply, _ := send(t, with, method, "https://"+s.address+path, []byte(body), headers...) //nolint:bodyclose // send has
	return reply.StatusCode, reply.Header
}

func TestHTTPRights(t *testing.T) {
	t.Parallel()
	s := startSecured(t)
	token, err := os.ReadFile(filepath.Join(s.dir, credentials.TokenFile))
	must(t, err)
	bearer := "Bearer " + strings.TrimSpace(string(token))
	// The statuses are for nobody, a worker, a client and a coordinator. The token is as good as a client's certificate.
	for line, want := range map[string][4]int{
		"GET /readyz":                   {200, 200, 200, 200},
		"GET /v1/discovery":             {401, 200, 200, 200},
		"GET /v1/cluster":               {401, 403, 200, 200},
		"GET /metrics":                  {401, 403, 200, 200},
		"POST /v1/jobs":                 {401, 403, 201, 201},
		"GET /v1/jobs/9999/result":      {401, 403, 404, 404},
		"POST /v1/jobs/9999/cancel":     {401, 403, 404, 404},
		"GET /v1/backup":                {401, 403, 403, 200},
		"POST /v1/coordinators/x/drain": {401, 403, 403, 404},
		"DELETE /v1/coordinators/x":     {401, 403, 403, 404},
	} {
		for i, caller := range []credentials.Role{nobody, credentials.Worker, credentials.Client, credentials.Coordinator} {
			if got, _ := s.status(t, caller, line, infeasible); got != want[i] {
				t.Errorf("%s as %s: %d, want %d", line, caller, got, want[i])
			}
		}
		right, _ := s.status(t, nobody, line, infeasible, "Authorization", bearer)
		if wrong, _ := s.status(t, nobody, line, infeasible, "Authorization", bearer+"x"); right != want[2] || wrong != want[0] {
			t.Errorf("%s: %d with the token, and %d with a wrong one", line, right, wrong)
		}
	}

	refused, _ := s.status(t, nobody, "POST /v1/session", `{"token":"guess"}`)
	_, header := s.status(t, nobody, "POST /v1/session", fmt.Sprintf(`{"token":%q}`, token))
	cookie, attributes, _ := strings.Cut(header.Get("Set-Cookie"), ";")
	if signedIn, _ := s.status(t, nobody, "GET /v1/jobs", "", "Cookie", cookie); refused != 401 || signedIn != 200 || !strings.Contains(attributes, "HttpOnly") {
		t.Errorf("a guess gives %d, and the cookie (%s) %d", refused, attributes, signedIn)
	}
	if _, err := connect(t, s.address, "").Cluster(t.Context()); err == nil || !strings.Contains(err.Error(), "--credentials") {
		t.Errorf("a client without credentials is told %v", err)
	}
	if found, err := connect(t, s.address, filepath.Join(s.dir, "client.pem")).Discover(t.Context()); err != nil || found.NATS != nil || found.Peers != nil {
		t.Errorf("a client discovers %+v: %v", found, err)
	}
	if log := s.log.String(); strings.Contains(log, strings.TrimSpace(string(token))) || strings.Contains(log, "PRIVATE") {
		t.Error("a secret is in the log")
	}
}

// answers reports whether a listener says anything after the greeting. With no TLS settings, it is sent in the clear.
func answers(t *testing.T, address string, security *tls.Config, greeting string) bool {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(workload.Patience)))
	if security != nil {
		conn = tls.Client(conn, security)
	}
	_, _ = io.WriteString(conn, greeting) // a refusal may come first
	line, _ := bufio.NewReader(conn).ReadString('\n')
	return line == "\n" || line == "PONG\r\n" || strings.HasPrefix(line, "INFO ") || strings.HasPrefix(line, "HTTP/1.1 200")
}

func TestEveryListenerRefusesTheWrongRole(t *testing.T) {
	t.Parallel()
	s := startSecured(t)
	l := listenersOf(t, s.node)
	s.callers["plain"] = nil
	for caller, security := range s.callers {
		for _, c := range [][2]string{{l.raft, "gainflow/1 raft " + l.id + "\n"}, {l.raft, "gainflow/1 call " + l.id + "\n"}, {l.routes, "PING\r\n"}} {
			if got := answers(t, c[0], security, c[1]); got != (caller == credentials.Coordinator) {
				t.Errorf("%q as %s: answered = %v", c[1], caller, got)
			}
		}
		conn, err := nats.Connect(l.nats, nats.Timeout(workload.Patience), func(o *nats.Options) error {
			o.TLSConfig = security
			return nil
		})
		if conn.Close(); (err == nil) != (caller == credentials.Coordinator || caller == credentials.Worker) {
			t.Errorf("NATS as %s: %v", caller, err)
		}
	}
	if answers(t, s.address, s.callers[stranger], "GET /v1/jobs HTTP/1.1\r\nHost: localhost\r\n\r\n") {
		t.Error("HTTP serves a coordinator of another cluster")
	}
	if answers(t, l.raft, s.callers[credentials.Coordinator], "gainflow/1 raft another\n") {
		t.Error("raft answers for another member")
	}
}

func TestWorkerCannotPoseAsACoordinator(t *testing.T) {
	t.Parallel()
	s := startSecured(t)
	refusals := make(chan error, 8)
	conn, err := nats.Connect(listenersOf(t, s.node).nats, nats.Secure(s.callers[credentials.Worker]), nats.Timeout(workload.Patience),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { refusals <- err }))
	must(t, err)
	defer conn.Close()
	must(t, conn.Publish(protocol.AllCoordinators, []byte("allowed, and malformed")))
	must(t, conn.Publish(protocol.AllWorkers, nil))
	_, err = conn.SubscribeSync(protocol.AllCoordinators)
	must(t, err)
	for _, want := range []string{`Publish to "` + protocol.AllWorkers, `Subscription to "` + protocol.AllCoordinators} {
		if err := <-refusals; !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), want) {
			t.Errorf("the refusal is %v, want %s", err, want)
		}
	}

	path := filepath.Join(s.dir, credentials.Worker.File())
	if err := coordinator.Run(t.Context(), settings(t, joining(s.node), func(c *coordinator.Config) { c.Credentials = path })); err == nil {
		t.Error("a coordinator runs on a worker's credentials")
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	caller, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	defer caller.Close()
	server, err := listener.Accept()
	must(t, err)
	defer server.Close()
	go func() { _ = tls.Server(server, s.callers[credentials.Worker]).Handshake() }()
	if err := tls.Client(caller, s.callers[credentials.Client]).Handshake(); !errors.As(err, new(*tls.CertificateVerificationError)) {
		t.Errorf("a client that reaches a worker's certificate gets %v", err)
	}
}

func TestOtherPagesCannotDriveLoopback(t *testing.T) {
	t.Parallel()
	n := start(t)
	_, port, _ := strings.Cut(n.address, ":")
	for _, c := range []struct {
		headers []string
		status  int
	}{
		{nil, 201},
		{[]string{"Host", "localhost:" + port, "Origin", "http://localhost:" + port, "Sec-Fetch-Site", "same-origin"}, 201},
		{[]string{"Origin", "https://other.example"}, 403},
		{[]string{"Origin", "http://127.0.0.1:1"}, 403},
		{[]string{"Origin", "null"}, 403},
		{[]string{"Sec-Fetch-Site", "cross-site"}, 403},
		{[]string{"Host", "rebound.example:" + port, "Origin", "http://rebound.example:" + port}, 403},
	} {
		_, reply, _ := send(t, http.DefaultClient, "POST", "http://"+n.address+"/v1/jobs", []byte(infeasible), c.headers...) //nolint:bodyclose // send has
		if reply.StatusCode != c.status {
			t.Errorf("%v: %d, want %d", c.headers, reply.StatusCode, c.status)
		}
	}
}

func TestMalformedMessagesHarmNothing(t *testing.T) {
	t.Parallel()
	n := start(t)
	l, random := listenersOf(t, n), rand.NewChaCha8([32]byte{})
	post := func(path, body string) string {
		return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", path, len(body), body)
	}
	for _, c := range []struct{ address, greeting, opening string }{
		{n.address, "", ""}, {n.address, "", post("/v1/jobs", "\x1f\x8b")}, {l.raft, "", ""}, {l.routes, "", ""},
		{l.nats, "", "CONNECT {}\r\nPUB " + protocol.AllCoordinators + " 2000\r\n"},
		{l.raft, "raft", "\x00\xdf\x7f\xff\xff\xff"}, {l.raft, "raft", "\x01"}, {l.raft, "raft", "\x00\x81\xa7Entries\xdd\x7f\xff\xff\xff"},
		{l.raft, "call", post("/propose", `{"end":{}}`) + post("/propose", `{"submit":{"max_queued":-1}}`) + post("/history", "[")},
		{l.raft, "call", "PUT /files/..%2Fx HTTP/1.1\r\nHost: x\r\nContent-Length: 2000\r\n\r\n"},
	} {
		conn, err := net.Dial("tcp", c.address)
		must(t, err)
		must(t, conn.SetDeadline(time.Now().Add(workload.Patience)))
		if c.greeting != "" {
			fmt.Fprintf(conn, "gainflow/1 %s %s\n", c.greeting, l.id)
			_, err = conn.Read(make([]byte, 1))
			must(t, err)
		}
		// The listener may hang up at any point.
		_, _ = io.Copy(conn, io.MultiReader(strings.NewReader(c.opening), io.LimitReader(random, 2000), strings.NewReader("\r\n")))
		_ = conn.(*net.TCPConn).CloseWrite()
		_, _ = io.Copy(io.Discard, conn)
		conn.Close()
	}
	problem := workload.Small(t, 1)
	problem.Check(t, n.Client, problem.Submit(t, n.Client))
}
