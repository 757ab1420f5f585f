package faults

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// TestFaults runs batches on three coordinators and two workers, each on a host of its own and all with credentials,
// while faults strike them. GAINFLOW_FAULTS sets the number of faults, and GAINFLOW_SEED their order.
func TestFaults(t *testing.T) {
	scenario(t)
	testenv.Program(t, "nft")
	if !inside(t) {
		return
	}
	seed, count := setting(t, "GAINFLOW_SEED", 1), setting(t, "GAINFLOW_FAULTS", len(faultKinds()))
	w := newWorld(t, rand.New(rand.NewPCG(uint64(seed), 0)))
	users := startUsers(t, w.cluster, uint64(seed))
	started := time.Now()
	for w.struck < count && !t.Failed() {
		w.round(count - w.struck)
		users.awaitProgress()
	}
	users.stop()
	workload.AwaitCluster(t, w.client(), len(w.coordinators), len(w.workers))
	t.Logf("seed %d: %d faults in %v: %v", seed, w.struck, time.Since(started).Round(time.Second), w.counts)
	users.check()
}

func setting(t *testing.T, variable string, fallback int) int {
	t.Helper()
	value, err := strconv.Atoi(cmp.Or(os.Getenv(variable), strconv.Itoa(fallback)))
	must(t, err)
	return value
}

// world is the cluster, and the faults that it has had.
type world struct {
	*cluster
	t       *testing.T
	random  *rand.Rand
	workers []*process
	hosts   map[*process]*host
	// deck has the kinds of fault that are left in this pass, so that each comes once before any comes again.
	deck   []faultKind
	struck int
	counts map[string]int
}

func newWorld(t *testing.T, random *rand.Rand) *world {
	c := &cluster{tb: t, binary: testenv.Binary(t), credentials: t.TempDir()}
	must(t, credentials.Generate(c.credentials, nil))
	w := &world{cluster: c, t: t, random: random, hosts: map[*process]*host{}, counts: map[string]int{}}
	hosts := makeHosts(t, 5)
	join := []string{hosts[0].ip + ":7400", hosts[1].ip + ":7400", hosts[2].ip + ":7400"}
	for i, address := range join {
		p := c.addCoordinator(hosts[i].launcher(), address, "--join", strings.Join(join, ","), "--bootstrap", "--checkpoint-every", "100ms", "--slots", "2")
		p.start()
		w.hosts[p] = hosts[i]
	}
	for i, h := range hosts[len(join):] {
		p := c.startWorker(h.launcher(), fmt.Sprint("worker-", i+1), join...)
		w.workers, w.hosts[p] = append(w.workers, p), h
	}
	c.awaitReady(c.coordinators...)
	workload.AwaitCluster(t, c.client(), len(join), len(w.workers))
	return w
}

type target int

const (
	theLeader target = iota
	aFollower
	aWorker
)

// faultKind's strike returns what ends the fault.
type faultKind struct {
	name   string
	target target
	strike func(w *world, victim *process) (heal func())
}

func faultKinds() []faultKind {
	return []faultKind{
		{"kill the leader", theLeader, (*world).kill},
		{"kill a follower", aFollower, (*world).kill},
		{"kill a worker", aWorker, (*world).kill},
		{"pause the leader", theLeader, (*world).pause},
		{"pause a follower", aFollower, (*world).pause},
		{"pause a worker", aWorker, (*world).pause},
		{"restart the leader", theLeader, (*world).restart},
		{"cut off the leader", theLeader, (*world).cutOff},
		{"cut off a follower", aFollower, (*world).cutOff},
		{"cut off a worker", aWorker, (*world).cutOff},
		{"cut one link of the leader", theLeader, (*world).cutLink},
		{"cut NATS from a follower", aFollower, (*world).cutNATS},
	}
}

// round strikes one fault or, one time in three, a second while the first lasts. Two may cost the quorum.
func (w *world) round(most int) {
	leader := w.leader()
	var victims []*process
	var heals []func()
	for range min(most, 1+w.random.IntN(3)/2) {
		if len(w.deck) == 0 {
			w.deck = faultKinds()
			w.random.Shuffle(len(w.deck), func(i, j int) { w.deck[i], w.deck[j] = w.deck[j], w.deck[i] })
		}
		kind := w.deck[0]
		candidates := [][]*process{theLeader: {leader}, aFollower: w.others(leader), aWorker: w.workers}[kind.target]
		victim := candidates[w.random.IntN(len(candidates))]
		if slices.Contains(victims, victim) {
			break
		}
		w.deck, victims = w.deck[1:], append(victims, victim)
		w.struck++
		w.counts[kind.name]++
		heals = append(heals, kind.strike(w, victim))
		// Some faults are too short for an election, and some outlast a lease.
		time.Sleep(time.Duration(200+w.random.IntN(4300)) * time.Millisecond)
	}
	for _, heal := range heals {
		heal()
	}
}

func (w *world) kill(victim *process) func() {
	victim.kill()
	return victim.start
}

func (w *world) pause(victim *process) func() {
	victim.signal(syscall.SIGSTOP)
	return func() { victim.signal(syscall.SIGCONT) }
}

func (w *world) restart(victim *process) func() {
	victim.signal(syscall.SIGTERM)
	return func() {
		if code := victim.wait(); code != 0 {
			w.t.Errorf("%s exits with %d on SIGTERM", victim.name, code)
		}
		victim.start()
	}
}

// cut parts a host from others, both ways. The users can still reach it, and be misled by it.
func (w *world) cut(victim *process, others ...*process) func() {
	table := fmt.Sprint("fault", w.struck)
	var far []*host
	var mends []func()
	for _, other := range others {
		far, mends = append(far, w.hosts[other]), append(mends, w.hosts[other].drop(table, from(w.hosts[victim])))
	}
	mends = append(mends, w.hosts[victim].drop(table, from(far...)))
	return func() {
		for _, mend := range mends {
			mend()
		}
	}
}

func (w *world) cutOff(victim *process) func() {
	rest := slices.DeleteFunc(slices.Concat(w.coordinators, w.workers), func(p *process) bool { return p == victim })
	return w.cut(victim, rest...)
}

func (w *world) cutLink(victim *process) func() {
	return w.cut(victim, w.others(victim)[w.random.IntN(2)])
}

func (w *world) cutNATS(victim *process) func() {
	return w.hosts[victim].drop(fmt.Sprint("fault", w.struck), "iif eth0 tcp dport { 7401, 7402 }", "iif eth0 tcp sport { 7401, 7402 }")
}
