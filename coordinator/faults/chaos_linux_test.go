package faults

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// TestFaults runs jobs and studies on three coordinators, a worker that prices and two that solve, while faults strike
// them. Each has a host of its own and credentials, and each coordinator a disk and a limit on its memory.
// GAINFLOW_FAULTS sets the number of faults, GAINFLOW_SECONDS the most time for them, GAINFLOW_SEED their order, and
// GAINFLOW_KINDS a word that their names must have.
func TestFaults(t *testing.T) {
	scenario(t)
	for _, program := range []string{"nft", "nsenter", "prlimit", "mkfs.ext4"} {
		testenv.Program(t, program)
	}
	if !inside(t) {
		return
	}
	seed, count := setting(t, "GAINFLOW_SEED", 1), setting(t, "GAINFLOW_FAULTS", len(faultKinds()))
	w := newWorld(t, rand.New(rand.NewPCG(uint64(seed), 0)))
	users := startUsers(t, w.cluster, uint64(seed), true)
	started, most := time.Now(), time.Duration(setting(t, "GAINFLOW_SECONDS", 24*60*60))*time.Second
	for w.struck < count && time.Since(started) < most && !t.Failed() {
		w.round(count - w.struck)
		users.awaitProgress()
	}
	users.stop()
	w.uploads.Wait()
	w.awaitWhole()
	workload.AwaitCluster(t, w.user, len(w.coordinators), 1+len(w.solvers))
	t.Logf("seed %d: %d faults in %v: %v", seed, w.struck, time.Since(started).Round(time.Second), w.counts)
	users.check()
	w.checkAgreement()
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
	t      *testing.T
	random *rand.Rand
	user   *client.Client
	// guest is a fourth coordinator, which comes and goes.
	guest, pricer *process
	solvers       []*process
	hosts         map[*process]*host
	disks         map[*process]*disk
	uploads       sync.WaitGroup
	// deck has the kinds of fault that are left in this pass, so that each comes once before any comes again.
	deck   []faultKind
	struck int
	counts map[string]int
}

func newWorld(t *testing.T, random *rand.Rand) *world {
	c := &cluster{tb: t, binary: testenv.Binary(t), credentials: t.TempDir()}
	must(t, credentials.Generate(c.credentials, nil))
	w := &world{cluster: c, t: t, random: random, hosts: map[*process]*host{}, disks: map[*process]*disk{}, counts: map[string]int{}}
	hosts := makeHosts(t, 7)
	join := []string{hosts[0].ip + ":7400", hosts[1].ip + ":7400", hosts[2].ip + ":7400"}
	for _, h := range hosts[:4] {
		p := c.addCoordinator(append(h.launcher(), "prlimit", "--data=400000000"), h.ip+":7400",
			"--join", strings.Join(join, ","), "--bootstrap", "--rejoin", "--checkpoint-every=100ms", "--slots=1", "--threads=1", "--memory=96MiB")
		w.hosts[p], w.disks[p] = h, makeDisk(t, p)
	}
	c.coordinators, w.guest = c.coordinators[:3], c.coordinators[3]
	for _, p := range c.coordinators {
		p.start()
	}
	w.pricer = c.startWorker(hosts[4].launcher(), "pricer", join...)
	w.hosts[w.pricer] = hosts[4]
	for i, h := range hosts[5:] {
		p := c.startSolver(h.launcher(), fmt.Sprint("solver-", i+1), join...)
		w.solvers, w.hosts[p] = append(w.solvers, p), h
	}
	w.user = c.client()
	t.Cleanup(w.uploads.Wait)
	w.awaitWhole()
	workload.AwaitCluster(t, w.user, len(join), 1+len(w.solvers))
	return w
}

// awaitWhole returns once the three coordinators are the members, and each votes and has the files.
func (w *world) awaitWhole() {
	w.awaitReady(w.coordinators...)
	workload.Eventually(w.t, "every coordinator votes and has the files", func() bool {
		cluster, err := w.user.Cluster(w.t.Context())
		lacking := func(m client.Coordinator) bool { return !m.Voter || m.Health != client.Up || m.MissingFiles > 0 }
		return err == nil && len(cluster.Coordinators) == len(w.coordinators) && !slices.ContainsFunc(cluster.Coordinators, lacking)
	})
}

// round strikes one fault or, one time in three, a second while the first lasts. Two may cost the quorum.
func (w *world) round(most int) {
	var victims []*process
	var heals []func()
	var leader *process
	for range min(most, 1+w.random.IntN(3)/2) {
		kind := w.nextKind()
		if kind.grave && len(victims) > 0 {
			break
		} else if kind.grave {
			w.awaitWhole()
		}
		if leader == nil {
			leader = w.leader()
		}
		candidates := w.candidates(kind.target, leader)
		victim := candidates[w.random.IntN(len(candidates))]
		if slices.Contains(victims, victim) {
			break
		}
		if w.deck, victims = w.deck[1:], append(victims, victim); kind.target == all {
			victims = append(victims, w.coordinators...)
		}
		w.struck++
		w.counts[kind.name]++
		w.t.Logf("%s %d: %s (%s)", time.Now().Format("15:04:05.000"), w.struck, kind.name, victim.name)
		heals = append(heals, kind.strike(w, victim))
		time.Sleep(w.duration())
	}
	for _, heal := range slices.Backward(heals) {
		heal()
	}
}

func (w *world) nextKind() faultKind {
	if len(w.deck) == 0 {
		w.deck = slices.DeleteFunc(faultKinds(), func(k faultKind) bool { return !strings.Contains(k.name, os.Getenv("GAINFLOW_KINDS")) })
		w.random.Shuffle(len(w.deck), func(i, j int) { w.deck[i], w.deck[j] = w.deck[j], w.deck[i] })
	}
	return w.deck[0]
}

// duration is mostly too short for an election, but often outlasts a coordinator's lease, and now and then a worker's.
func (w *world) duration() time.Duration {
	from, to := 50, 600
	switch n := w.random.IntN(20); {
	case n == 0:
		from, to = 3000, 5000
	case n < 7:
		from, to = 1000, 2400
	}
	return time.Duration(from+w.random.IntN(to-from)) * time.Millisecond
}

type target int

const (
	theLeader target = iota
	aFollower
	aCoordinator
	all // the coordinators
	theGuest
	thePricer
	aSolver
)

func (w *world) candidates(of target, leader *process) []*process {
	return [][]*process{
		theLeader: {leader}, aFollower: w.others(leader), aCoordinator: w.coordinators, all: {leader},
		theGuest: {w.guest}, thePricer: {w.pricer}, aSolver: w.solvers,
	}[of]
}
