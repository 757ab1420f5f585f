package coordinator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
)

func TestSessionIsKnownEverywhereUntilItIsEnded(t *testing.T) {
	t.Parallel()
	first := startSecured(t)
	second := first
	second.node = start(t, joining(first.node))
	token, err := os.ReadFile(filepath.Join(first.dir, credentials.TokenFile))
	must(t, err)
	signIn := func() string {
		_, header := first.status(t, nobody, "POST /v1/session", fmt.Sprintf(`{"token":%q}`, token))
		cookie, _, _ := strings.Cut(header.Get("Set-Cookie"), ";")
		return cookie
	}
	admits := func(s secured, header, value string) bool {
		status, _ := s.status(t, nobody, "GET /v1/jobs", "", header, value)
		return status == 200
	}
	cookie, other := signIn(), signIn()
	name, value, _ := strings.Cut(cookie, "=")
	secret := strings.TrimSpace(string(token))
	if strings.Contains(cookie, secret) || admits(first, "Authorization", "Bearer "+value) || admits(first, "Cookie", name+"="+secret) {
		t.Errorf("the cookie %q and the token stand in for each other", cookie)
	}
	if !admits(second, "Cookie", cookie) {
		t.Error("another coordinator does not know the session")
	}
	second.status(t, nobody, "DELETE /v1/session", "", "Cookie", cookie)
	workload.Eventually(t, "the session is ended everywhere", func() bool { return !admits(first, "Cookie", cookie) })
	if admits(second, "Cookie", cookie) || !admits(second, "Cookie", other) {
		t.Error("the wrong session was ended")
	}
}

func TestSolverHasNoOtherRights(t *testing.T) {
	t.Parallel()
	s := startSecured(t)
	creds, err := credentials.Load(filepath.Join(s.dir, credentials.Solver.File()))
	must(t, err)
	s.callers[credentials.Solver] = creds.ClientTLS()
	for _, line := range []string{"GET /v1/jobs", "POST /v1/jobs", "GET /v1/jobs/1/problem", "GET /v1/cluster", "GET /v1/backup", "DELETE /v1/coordinators/x"} {
		if status, _ := s.status(t, credentials.Solver, line, ""); status != 403 {
			t.Errorf("%s: %d", line, status)
		}
	}
	found, err := connect(t, s.address, filepath.Join(s.dir, credentials.Solver.File())).Discover(t.Context())
	if must(t, err); found.NATS == nil || found.Peers != nil {
		t.Errorf("it discovers %+v", found)
	}
	l := listenersOf(t, s.node)
	if answers(t, l.raft, creds.ClientTLS(), "gainflow/1 raft "+l.id+"\n") || answers(t, l.routes, creds.ClientTLS(), "PING\r\n") {
		t.Error("it is let in among the coordinators")
	}
}

func TestKeysChangeWhileTheClusterServes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, credentials.Generate(dir, nil))
	withKeys := func(c *coordinator.Config) { c.Credentials = filepath.Join(dir, credentials.Coordinator.File()) }
	nodes := []*node{start(t, withKeys)}
	nodes = append(nodes, start(t, joining(nodes[0])), start(t, joining(nodes[0])))
	leaked, err := credentials.Load(filepath.Join(dir, credentials.Client.File()))
	must(t, err)
	problem := workload.Small(t, 1)
	for _, step := range []credentials.Step{credentials.Trust, credentials.Switch, credentials.Finish} {
		must(t, credentials.Rotate(dir, step, nil))
		for i, n := range nodes {
			must(t, n.stop())
			nodes[i] = start(t, withKeys, inDirectory(n.config.Data))
			behind := nodes[(i+1)%len(nodes)].Client // but for the last, it has the keys of the step before
			problem.Check(t, nodes[i].Client, problem.Submit(t, behind))
		}
	}
	old := leaked.ClientTLS()
	old.InsecureSkipVerify = true // it is the coordinator that must refuse
	if answers(t, nodes[0].address, old, "GET /v1/jobs HTTP/1.1\r\nHost: localhost\r\n\r\n") {
		t.Error("the old certificate still works")
	}
}
