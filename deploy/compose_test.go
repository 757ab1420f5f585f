package deploy_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// project is the cluster of docker-compose.yml, under a name and on ports of its own.
type project struct {
	shell
	*client.Client
	command []string
}

func (p *project) compose(args ...string) string {
	p.t.Helper()
	return p.run(p.command[0], slices.Concat(p.command[1:], args)...)
}

func bringUp(t *testing.T, args ...string) *project {
	t.Helper()
	testenv.Docker(t)
	name, secrets := "gainflow-test-"+strings.ToLower(rand.Text()[:8]), t.TempDir()
	p := &project{command: []string{"docker", "compose"}, shell: shell{t, testenv.Checkout(t), []string{
		"COMPOSE_PROJECT_NAME=" + name, "GAINFLOW_IMAGE=" + name, "GAINFLOW_SECRETS=" + secrets,
		"GAINFLOW_PORT1=", "GAINFLOW_PORT2=", "GAINFLOW_PORT3=", "GAINFLOW_CHECKPOINT_EVERY=100ms",
	}}}
	if exec.CommandContext(t.Context(), "docker", "compose", "version").Run() != nil {
		p.command = []string{testenv.Program(t, "docker-compose")}
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.compose("logs", "--no-color", "--tail", "60"))
		}
		p.compose("down", "--volumes", "--timeout", "0")
		p.run("docker", "image", "rm", "--force", name)
	})
	said := p.run("deploy/up", args...)
	servers := regexp.MustCompile(`GAINFLOW_SERVER=((?:127\.0\.0\.1:\d+,?){3})\n`).FindStringSubmatch(said)
	if servers == nil {
		t.Fatalf("deploy/up names no three servers on loopback:\n%s", said)
	}

	// The client also learns the names that the containers know each other by. They mean nothing out here.
	usual := net.DefaultResolver
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.ErrUnsupported
	}}
	t.Cleanup(func() { net.DefaultResolver = usual })
	p.Client = must(client.New(client.Config{Servers: strings.Split(servers[1], ","), Credentials: filepath.Join(secrets, "coordinator.pem")}))(t)
	t.Cleanup(p.Close)
	return p
}

func (p *project) await(what string, reached func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !reached(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatal("no sign of " + what)
		}
	}
}

// awaitWhole returns the cluster once it has a leader, three voters that are up, and the workers.
func (p *project) awaitWhole(workers int) (cluster *client.Cluster) {
	p.t.Helper()
	p.await("a whole cluster", func() bool {
		cluster = must(p.Cluster(p.t.Context()))(p.t)
		lacking := func(c client.Coordinator) bool { return !c.Voter || c.Health != client.Up }
		return cluster.Leader != "" && len(cluster.Workers) == workers && len(cluster.Coordinators) == 3 && !slices.ContainsFunc(cluster.Coordinators, lacking)
	})
	return cluster
}

func (p *project) container(address string) string {
	service, _, _ := strings.Cut(address, ":")
	return p.compose("ps", "-q", service)
}

// submitted is a job, and the file that its result must be a proof for.
type submitted struct{ id, path string }

func (p *project) submit(path string, options client.SubmitOptions) submitted {
	p.t.Helper()
	options.Batch = "test"
	return submitted{must(p.Submit(p.t.Context(), client.File(path), options))(p.t).ID, path}
}

func (p *project) checkResult(s submitted) *client.Job {
	t := p.t
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	job := must(p.Wait(ctx, s.id, nil))(t)
	var result bytes.Buffer
	check(t, p.Result(ctx, s.id, &result, client.ResultOptions{}))
	model, stored := must(format.ReadFile(ctx, s.path, format.ReadOptions{}))(t), must(format.ReadSolution(&result, job.Name))(t)
	if err := errors.Join(stored.Align(&model.Nodes), verify.Solution(model.Network, stored.Solution)); err != nil {
		t.Errorf("%s: %v", job.Name, err)
	}
	return job
}

func problemFile(t *testing.T, name string, problem *generate.Problem) string {
	path := filepath.Join(t.TempDir(), name)
	must(format.WriteNetworkFile(path, &format.Model{Network: problem.Network()}, ""))(t)
	return path
}

func TestComposeSurvivesTheLossOfItsLeader(t *testing.T) {
	slow(t)
	p, ctx := bringUp(t, "--scale", "worker=3"), t.Context()
	cluster := p.awaitWhole(4)
	solving := p.compose("ps", "-q", "solver")
	p.await("healthy workers", func() bool {
		ids := strings.Fields(p.compose("ps", "-q", "worker", "solver"))
		return p.run("docker", append([]string{"inspect", "--format", "{{.State.Health.Status}}"}, ids...)...) == "healthy\nhealthy\nhealthy\nhealthy"
	})
	p.run("docker", "stop", solving)
	p.awaitWhole(3)
	leader := p.container(cluster.Leader)
	p.prints("65532:65532 true volume", "docker", "inspect", "--format",
		`{{.Config.User}} {{.HostConfig.ReadonlyRootfs}} {{range .Mounts}}{{if eq .Destination "/data"}}{{.Type}}{{end}}{{end}}`, leader)

	// With the others drained, the long job can only go to the leader. Its options are there to make it slow.
	others := slices.DeleteFunc(cluster.Coordinators, func(c client.Coordinator) bool { return c.Leader })
	for _, other := range others {
		must(p.Drain(ctx, other.ID))(t)
	}
	var batch []submitted
	for _, name := range []string{"reservoir.csv", "heatwave.csv", "arbitrage.csv"} {
		batch = append(batch, p.submit(filepath.Join("../examples", name), client.SubmitOptions{}))
	}
	magen := must(generate.FindPreset(generate.MagenPresets(), "4.00"))(t)
	magen.Sources, magen.Sinks, magen.Arcs = 30_000, 30_000, 400_000
	long := p.submit(problemFile(t, "long.gfn", must(magen.Generate(1))(t)),
		client.SubmitOptions{Engine: solver.Serial, Penalty: solver.BigPenalty, NoPresolve: true})
	p.await("a checkpoint", func() bool { return must(p.Job(ctx, long.id))(t).CheckpointPivot > 0 })
	for seed := range uint64(4) {
		dense := problemFile(t, fmt.Sprint("dense", seed, ".gfn"), must(generate.Dense{Sources: 200, Sinks: 200}.Generate(seed))(t))
		batch = append(batch, p.submit(dense, client.SubmitOptions{Pricing: client.RemotePricing}))
		if seed == 0 {
			p.run("docker", "kill", leader)
		}
	}
	for _, other := range others {
		must(p.Resume(ctx, other.ID))(t)
	}

	job := p.checkResult(long)
	if first := job.Attempts[0]; first.Coordinator != cluster.Leader || first.End != client.EndLost || job.Stats.ResumedAtPivot == 0 {
		t.Errorf("the long job did not resume after the loss of %s: %+v, %+v", cluster.Leader, job.Attempts, job.Stats)
	}
	var remotePivots int64
	for _, s := range batch {
		remotePivots += p.checkResult(s).Stats.RemotePivots
	}
	if remotePivots == 0 {
		t.Error("the workers found no pivot")
	}

	p.run("docker", "start", leader, solving)
	if again := p.awaitWhole(4); again.ID != cluster.ID || again.Jobs != (client.JobCounts{Done: len(batch) + 1}) {
		t.Errorf("with its old leader back, the cluster is %+v", again)
	}
	for _, c := range p.awaitWhole(4).Coordinators {
		must(p.Drain(ctx, c.ID))(t)
	}
	if job := p.checkResult(p.submit("../examples/reservoir.csv", client.SubmitOptions{})); job.Worker == "" {
		t.Errorf("with every coordinator drained, a job ran as %+v", job.Attempts)
	}
}
