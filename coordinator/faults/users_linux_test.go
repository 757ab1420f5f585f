package faults

import (
	"context"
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

// The users are few and pause often, so that a long run takes little of the machine.
const (
	submitters  = 2
	onlookers   = 2
	batchSize   = 3
	submitPause = 250 * time.Millisecond
	lookPause   = 100 * time.Millisecond
)

// task is a problem or a study, which knows its own answer.
type task struct {
	*workload.Problem
	check func(testing.TB, *client.Client, string) *client.Job
}

// users submit batches, look at jobs and cancel some, each time starting at any coordinator, and record it all.
type users struct {
	t       *testing.T
	cluster *cluster
	tasks   []task
	began   time.Time
	stop    func()
	ended   atomic.Int64 // the jobs that were waited for

	// cancelling is held by whoever may cancel jobs.
	cancelling sync.Mutex

	mu           sync.Mutex
	history      []porcupine.Operation
	acknowledged map[int]task
}

func startUsers(t *testing.T, c *cluster, seed uint64, studies bool) *users {
	u := &users{t: t, cluster: c, began: time.Now(), acknowledged: map[int]task{}}
	for i := range uint64(4) {
		for _, p := range []*workload.Problem{workload.Small(t, i), workload.Transport(t, 100, i), workload.Slow(t, 600, i), workload.Dense(t, 100, i)} {
			u.tasks = append(u.tasks, task{p, p.Check})
		}
		if study := workload.NewStudy(workload.Transport(t, 30, i), 40<<i); studies {
			u.tasks = append(u.tasks, task{study.Problem, study.Check})
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for i := range uint64(submitters + onlookers) {
		random, step, pause := rand.New(rand.NewPCG(seed, 1+i)), u.look, lookPause
		if i < submitters {
			step, pause = u.runBatch, submitPause
		}
		running.Go(func() { pace.Repeat(ctx, pause, func(context.Context) { step(random) }) })
	}
	u.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(u.stop)
	return u
}

// awaitProgress returns once a job has ended since the call.
func (u *users) awaitProgress() {
	before := u.ended.Load()
	workload.Eventually(u.t, "the cluster works again", func() bool { return u.ended.Load() > before })
}

// call runs one operation to its end, whatever faults come in between, and returns the job's number.
func (u *users) call(random *rand.Rand, op operation, do func(*client.Client, string) (*client.Job, error)) int {
	addresses := u.cluster.addresses()
	random.Shuffle(len(addresses), func(i, j int) { addresses[i], addresses[j] = addresses[j], addresses[i] })
	c := u.cluster.dial(addresses...)
	defer c.Close()
	called := time.Since(u.began)
	job, err := do(c, strconv.Itoa(op.job))
	for refusedWith(err, http.StatusInsufficientStorage) && pace.Sleep(u.t.Context(), submitPause) { // until the disk is freed
		job, err = do(c, strconv.Itoa(op.job))
	}
	returned := time.Since(u.began)

	var seen sight
	switch {
	case err == nil:
		seen = sight{state: job.State, attempt: job.Attempt}
		op.job, _ = strconv.Atoi(job.ID)
	case refusedWith(err, http.StatusNotFound) && op.kind != submit:
	case refusedWith(err, http.StatusConflict) && op.kind == cancel:
		seen.state = client.Done
	case u.t.Context().Err() != nil:
		return 0
	default:
		u.t.Errorf("%+v: %v", op, err)
		return 0
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.history = append(u.history, porcupine.Operation{Input: op, Output: seen, Call: int64(called), Return: int64(returned)})
	return op.job
}

func (u *users) submitTask(random *rand.Rand, what task, priority int) int {
	options := what.Options
	options.Priority, options.Retries, options.Key = priority, new(100), fmt.Sprint("key-", random.Uint64())
	job := u.call(random, operation{kind: submit}, func(c *client.Client, _ string) (*client.Job, error) {
		return c.Submit(u.t.Context(), workload.Source("problem.gmin", what.Content), options)
	})
	u.mu.Lock()
	defer u.mu.Unlock()
	if _, taken := u.acknowledged[job]; taken && job > 0 {
		u.t.Errorf("two submits were given the id %d", job)
	}
	u.acknowledged[job] = what
	return job
}

func (u *users) runBatch(random *rand.Rand) {
	var jobs []int
	for range batchSize {
		jobs = append(jobs, u.submitTask(random, u.tasks[random.IntN(len(u.tasks))], random.IntN(3)))
	}
	for _, job := range jobs {
		u.call(random, operation{status, job}, func(c *client.Client, id string) (*client.Job, error) { return c.Wait(u.t.Context(), id, nil) })
		u.ended.Add(1)
	}
}

// during runs a job of the test's own ahead of the users', out of their reach, and cancels it afterwards.
func (u *users) during(p *workload.Problem, watch func(id string)) {
	u.cancelling.Lock()
	defer u.cancelling.Unlock()
	random := rand.New(rand.NewPCG(rand.Uint64(), 0))
	job := u.submitTask(random, task{p, p.Check}, 100)
	watch(strconv.Itoa(job))
	u.call(random, operation{cancel, job}, func(c *client.Client, id string) (*client.Job, error) { return c.Cancel(u.t.Context(), id) })
}

// look asks about one of the latest jobs, or the one to come. Now and then it cancels it.
func (u *users) look(random *rand.Rand) {
	u.mu.Lock()
	job := max(1, len(u.acknowledged)+1-random.IntN(submitters*batchSize))
	u.mu.Unlock()
	op, do := operation{status, job}, (*client.Client).Job
	if random.IntN(25) == 0 && u.cancelling.TryLock() {
		defer u.cancelling.Unlock()
		op.kind, do = cancel, (*client.Client).Cancel
	}
	u.call(random, op, func(c *client.Client, id string) (*client.Job, error) { return do(c, u.t.Context(), id) })
}

// check requires that the acknowledged jobs, and no others, have ended rightly, and that the history is linearizable.
func (u *users) check() {
	t, c := u.t, u.cluster.client()
	var jobs, cancelled, lost, resumed, remote, studies, scenarios, onWorkers int
	for job, err := range c.Jobs(t.Context(), client.Filter{}) {
		must(t, err)
		number, _ := strconv.Atoi(job.ID)
		what, known := u.acknowledged[number]
		switch jobs++; {
		case !known:
			t.Errorf("nobody was told of job %s", job.ID)
		case job.State == client.Cancelled: // the history shows that somebody asked for it
			cancelled++
		default:
			what.check(t, c, job.ID)
		}
		if job.Study != nil && job.State == client.Done {
			studies, scenarios = studies+1, scenarios+job.Study.Done
		} else if job.State == client.Done && job.Attempts[len(job.Attempts)-1].Worker != "" {
			onWorkers++
		}
		lost += len(slices.DeleteFunc(job.Attempts, func(a client.Attempt) bool { return a.End != client.EndLost }))
		resumed += int(min(job.Stats.ResumedAtPivot, 1))
		remote += int(min(job.Stats.RemotePivots, 1))
	}
	if jobs != len(u.acknowledged) {
		t.Errorf("%d jobs were acknowledged, and the cluster has %d", len(u.acknowledged), jobs)
	}
	t.Logf("%d jobs: %d done, %d cancelled; %d studies of %d scenarios; %d solved and %d priced by workers; "+
		"%d attempts lost, %d jobs resumed from a checkpoint; %d operations",
		jobs, jobs-cancelled, cancelled, studies, scenarios, onWorkers, remote, lost, resumed, len(u.history))
	for _, history := range byJob(u.history) {
		if !porcupine.CheckOperations(jobModel(), history) {
			t.Errorf("this history is not linearizable: %+v", history)
		}
	}
}
