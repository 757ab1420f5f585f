package credentials

import (
	"crypto/tls"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// holders are the processes that have the files of one moment.
type holders struct {
	roles map[Role]*Credentials
	token string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func handOut(t *testing.T, dir string) holders {
	t.Helper()
	token, err := os.ReadFile(filepath.Join(dir, TokenFile))
	must(t, err)
	h := holders{map[Role]*Credentials{}, strings.TrimSpace(string(token))}
	for _, role := range roles() {
		h.roles[role], err = LoadAs(filepath.Join(dir, role.File()), role)
		must(t, err)
	}
	return h
}

// calls reports whether the caller and the coordinator accept each other, and the caller is known by its role.
func calls(t *testing.T, caller, coordinator *Credentials) bool {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	dialled := make(chan error, 1)
	go func() {
		conn, err := tls.Dial("tcp", listener.Addr().String(), caller.ClientTLS())
		if dialled <- err; err == nil {
			_, _ = conn.Read(make([]byte, 1)) // until the other end closes
			conn.Close()
		}
	}()
	conn, err := listener.Accept()
	must(t, err)
	defer conn.Close()
	return errors.Join(tls.Server(conn, coordinator.ServerTLS(caller.Role())).Handshake(), <-dialled) == nil
}

func TestNeighbouringStepsWorkTogether(t *testing.T) {
	dir := generated(t, "solver.example", "192.0.2.1")("")
	moments := []holders{handOut(t, dir)}
	for _, step := range []Step{Trust, Switch, Finish} {
		for _, early := range map[Step][]Step{Trust: {Switch}, Switch: {Finish}, Finish: {Trust}}[step] {
			if Rotate(dir, early, nil) == nil {
				t.Fatalf("%q was taken before %q", early, step)
			}
		}
		must(t, errors.Join(Rotate(dir, step, []string{"new.example"}), Rotate(dir, step, nil))) // twice does no harm
		moments = append(moments, handOut(t, dir))
	}
	for i, callers := range moments {
		for j, servers := range moments {
			for role, caller := range callers.roles {
				if got, want := calls(t, caller, servers.roles[Coordinator]), max(i-j, j-i) <= 1; got != want {
					t.Errorf("a %s after %d steps, and a coordinator after %d: accepted = %v", role, i, j, got)
				}
			}
			if !servers.roles[Coordinator].AcceptsToken(callers.token) {
				t.Errorf("the token has changed between steps %d and %d", i, j)
			}
		}
	}
	last := moments[3].roles[Coordinator].pair.Leaf
	must(t, errors.Join(last.VerifyHostname("solver.example"), last.VerifyHostname("192.0.2.1"), last.VerifyHostname("new.example")))
	if holds(dir, nextDir) {
		t.Error("the next set's keys were left behind")
	}
}

func TestTokenChangesAlone(t *testing.T) {
	dir := generated(t)("")
	before := handOut(t, dir)
	session := before.roles[Coordinator].NewSession(before.token, time.Now().Add(time.Hour))
	for _, step := range []Step{Token, Finish} {
		must(t, Rotate(dir, step, nil))
		now := handOut(t, dir)
		c := now.roles[Coordinator]
		_, signedIn := c.OpenSession(session)
		if old := step == Token; now.token == before.token || !c.AcceptsToken(now.token) || c.AcceptsToken(before.token) != old || signedIn != old {
			t.Errorf("after %q, the wrong tokens or sessions are accepted", step)
		}
		if !calls(t, before.roles[Client], c) {
			t.Errorf("after %q, a certificate is refused", step)
		}
	}
}

func TestSolverIsAddedWithoutChangingTheSet(t *testing.T) {
	path := generated(t)
	must(t, errors.Join(os.Remove(path(Solver.File())), os.Remove(path(CallersFile))))
	running, err := Load(path(Coordinator.File()))
	must(t, err)
	for _, want := range []bool{true, false} {
		if added, err := AddSolver(path("")); err != nil || added != want {
			t.Fatalf("added = %v: %v", added, err)
		}
	}
	stranger := handOut(t, generated(t)("")).roles[Solver]
	stranger.authority = running.authority
	if !calls(t, handOut(t, path("")).roles[Solver], running) || calls(t, stranger, running) {
		t.Error("the wrong solvers are accepted")
	}
}

func TestSessions(t *testing.T) {
	h, other := handOut(t, generated(t)("")), handOut(t, generated(t)(""))
	c, end := h.roles[Coordinator], time.Now().Add(time.Hour)
	text := c.NewSession(h.token, end)
	if s, ok := c.OpenSession(text); !ok || s.Expires.Unix() != end.Unix() || strings.Contains(text, h.token) || c.AcceptsToken(text) {
		t.Errorf("%q opens as %+v", text, s)
	}
	parts := strings.Split(text, ".")
	for _, bad := range []string{
		"", h.token, text + "x", strings.Join(slices.Replace(parts, 1, 2, "99999999999"), "."), c.NewSession("guess", end),
		c.NewSession(h.token, time.Now().Add(-time.Second)), other.roles[Coordinator].NewSession(other.token, end),
	} {
		if _, ok := c.OpenSession(bad); ok {
			t.Errorf("%q is a session", bad)
		}
	}
}

func TestExpiry(t *testing.T) {
	for days, want := range map[int]string{-1: "expired on", 30: "expire on", 365: ""} {
		dir := t.TempDir()
		s, err := newSet(nil, time.Now().AddDate(0, 0, days))
		must(t, err)
		must(t, s.write(dir))
		creds, err := Load(filepath.Join(dir, Client.File()))
		said := ExpiryWarning(creds.Expires())
		if err != nil {
			said = err.Error()
		}
		if !strings.Contains(said, want) || (said == "") != (want == "") {
			t.Errorf("with %d days left: %q", days, said)
		}
	}
}
