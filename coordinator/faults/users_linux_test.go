package faults

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	submitters = 3
	onlookers  = 4
	batchSize  = 3
)

// users submit batches, look at jobs and cancel some, each time starting at any coordinator, and record it all.
type users struct {
	t        *testing.T
	cluster  *cluster
	problems []*workload.Problem
	began    time.Time
	stop     func()
	batches  atomic.Int64

	mu           sync.Mutex
	history      []porcupine.Operation
	acknowledged map[int]*workload.Problem
}

func startUsers(t *testing.T, c *cluster, seed uint64) *users {
	u := &users{t: t, cluster: c, began: time.Now(), acknowledged: map[int]*workload.Problem{}}
	for i := range uint64(4) {
		u.problems = append(u.problems, workload.Small(t, i), workload.Transport(t, 200, i), workload.Slow(t, 700, i), workload.Dense(t, 150, i))
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for i := range uint64(submitters + onlookers) {
		random, step := rand.New(rand.NewPCG(seed, 1+i)), u.look
		if i < submitters {
			step = u.runBatch
		}
		running.Go(func() { pace.Repeat(ctx, 50*time.Millisecond, func(context.Context) { step(random) }) })
	}
	u.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(u.stop)
	return u
}

// awaitProgress returns once a batch has ended since the call.
func (u *users) awaitProgress() {
	before := u.batches.Load()
	workload.Eventually(u.t, "the cluster works again", func() bool { return u.batches.Load() > before })
}

// call runs one operation to its end, whatever faults come in between, and returns the job's number.
func (u *users) call(random *rand.Rand, op operation, do func(*client.Client, string) (*client.Job, error)) int {
	addresses := u.cluster.addresses()
	random.Shuffle(len(addresses), func(i, j int) { addresses[i], addresses[j] = addresses[j], addresses[i] })
	c := u.cluster.dial(addresses...)
	defer c.Close()
	called := time.Since(u.began)
	job, err := do(c, strconv.Itoa(op.job))
	returned := time.Since(u.began)

	var seen sight
	refusal, _ := errors.AsType[*client.Error](err)
	switch {
	case err == nil:
		seen = sight{state: job.State, attempt: job.Attempt}
		op.job, _ = strconv.Atoi(job.ID)
	case refusal != nil && refusal.StatusCode == http.StatusNotFound && op.kind != submit:
	case refusal != nil && refusal.StatusCode == http.StatusConflict && op.kind == cancel:
		seen.state = client.Done
	default:
		u.t.Errorf("%+v: %v", op, err)
		return 0
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.history = append(u.history, porcupine.Operation{Input: op, Output: seen, Call: int64(called), Return: int64(returned)})
	return op.job
}

func (u *users) runBatch(random *rand.Rand) {
	ctx := u.t.Context()
	var jobs []int
	for range batchSize {
		problem := u.problems[random.IntN(len(u.problems))]
		options := problem.Options
		options.Batch, options.Priority, options.Retries = fmt.Sprint("batch-", u.batches.Load()), random.IntN(3), new(100)
		job := u.call(random, operation{kind: submit}, func(c *client.Client, _ string) (*client.Job, error) {
			return c.Submit(ctx, workload.Source("problem.gmin", problem.Content), options)
		})
		u.mu.Lock()
		if u.acknowledged[job] != nil {
			u.t.Errorf("two submits were given the id %d", job)
		}
		u.acknowledged[job], jobs = problem, append(jobs, job)
		u.mu.Unlock()
	}
	for _, job := range jobs {
		u.call(random, operation{status, job}, func(c *client.Client, id string) (*client.Job, error) { return c.Wait(ctx, id, nil) })
	}
	u.batches.Add(1)
}

// look asks about one of the latest jobs, or the one to come. Now and then it cancels it.
func (u *users) look(random *rand.Rand) {
	u.mu.Lock()
	job := max(1, len(u.acknowledged)+1-random.IntN(submitters*batchSize))
	u.mu.Unlock()
	op, do := operation{status, job}, (*client.Client).Job
	if random.IntN(25) == 0 {
		op.kind, do = cancel, (*client.Client).Cancel
	}
	u.call(random, op, func(c *client.Client, id string) (*client.Job, error) { return do(c, u.t.Context(), id) })
}

// check requires that the acknowledged jobs, and no others, have ended rightly, and that the history is linearizable.
func (u *users) check() {
	t, c := u.t, u.cluster.client()
	var jobs, cancelled, lost, resumed, remote int
	for job, err := range c.Jobs(t.Context(), client.Filter{}) {
		must(t, err)
		number, _ := strconv.Atoi(job.ID)
		problem := u.acknowledged[number]
		switch jobs++; {
		case problem == nil:
			t.Errorf("nobody was told of job %s", job.ID)
		case job.State == client.Cancelled: // the history shows that somebody asked for it
			cancelled++
		default:
			problem.Check(t, c, job.ID)
		}
		lost += len(slices.DeleteFunc(job.Attempts, func(a client.Attempt) bool { return a.End != client.EndLost }))
		resumed += int(min(job.Stats.ResumedAtPivot, 1))
		remote += int(min(job.Stats.RemotePivots, 1))
	}
	if jobs != len(u.acknowledged) {
		t.Errorf("%d jobs were acknowledged, and the cluster has %d", len(u.acknowledged), jobs)
	}
	t.Logf("%d jobs: %d done, %d cancelled, %d priced by workers; %d attempts lost, %d jobs resumed from a checkpoint; %d operations",
		jobs, jobs-cancelled, cancelled, remote, lost, resumed, len(u.history))
	for _, history := range byJob(u.history) {
		if !porcupine.CheckOperations(jobModel(), history) {
			t.Errorf("this history is not linearizable: %+v", history)
		}
	}
}
