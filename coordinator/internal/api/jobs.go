package api

import (
	"context"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	defaultPage = 100
	maxPage     = 1000
	maxWait     = time.Minute
)

// show adds to a job what it is waiting for, or what its coordinator or worker last said of it.
func (s *Server) show(job *state.Job) *client.Job {
	shown := job.Job
	if !job.State.Finished() {
		shown.Waiting = consensus.Get(s.Node, func(st *state.State) string { return st.Waiting(job) })
	}
	if job.Study == nil && len(job.Attempts) > 0 {
		shown.StartedAt = job.Attempts[0].StartedAt
	}
	shown.Problem.Encoding, shown.Problem.Decimal = job.Options.Encoding, job.Options.Decimal
	shown.Problem.Sense, shown.Problem.ColumnChoices = string(job.Options.Sense), lines(job.Options.Columns)
	if job.State == client.Running && job.Worker != "" {
		glimpse := s.Dispatcher.Glimpse(job.Worker, attempt.Fence(job.Fence()))
		shown.Progress, shown.Pricing = glimpse.Progress, glimpse.Pricing
	} else if job.Owner != "" {
		for _, glimpse := range s.Watcher.Report(job.Owner).Attempts {
			if glimpse.Fence == job.Fence() {
				shown.Progress, shown.Pricing = glimpse.Progress, glimpse.Pricing
			}
		}
	}
	return &shown
}

// job is a linearizable read of one job.
func (s *Server) job(ctx context.Context, id string) (*state.Job, error) {
	if err := s.sync(ctx); err != nil {
		return nil, err
	}
	return s.localJob(id)
}

func (s *Server) localJob(id string) (*state.Job, error) {
	if job := consensus.Get(s.Node, func(st *state.State) *state.Job { return st.Job(id) }); job != nil {
		return job, nil
	}
	return nil, state.NoJob(id)
}

func (s *Server) status(_ http.ResponseWriter, r *http.Request) (any, error) {
	q, id := parseQuery(r), r.PathValue("id")
	wait := min(q.duration("wait"), maxWait)
	if err := q.check(); err != nil {
		return nil, err
	}
	if err := s.sync(r.Context()); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	_ = s.Node.Await(ctx, func(st *state.State) bool { // when the time is up, the job is shown as it stands
		job := st.Job(id)
		return job == nil || job.State.Finished()
	})
	job, err := s.localJob(id)
	if err != nil {
		return nil, err
	}
	return s.show(job), nil
}

// change returns the handler of a command about one job.
func (s *Server) change(command func(id string) state.Command) func(http.ResponseWriter, *http.Request) (any, error) {
	return func(w http.ResponseWriter, r *http.Request) (any, error) {
		id := r.PathValue("id")
		if len(id) > maxNameBytes {
			return nil, state.NoJob(cleanName(id))
		}
		job, err := s.propose(r, command(id))
		if err != nil {
			return nil, err
		}
		if job == nil {
			w.WriteHeader(http.StatusNoContent)
			return nil, nil
		}
		return s.show(job), nil
	}
}

// filter selects jobs. Its zero value selects all.
type filter struct {
	states      []client.State
	batch, name string
}

func parseFilter(q *query) filter {
	f := filter{batch: q.text("batch"), name: strings.ToLower(q.text("name"))}
	for name := range strings.FieldsFuncSeq(q.text("state"), func(r rune) bool { return r == ',' }) {
		if st := client.State(name); st == client.Queued || st == client.Running || st.Finished() {
			f.states = append(f.states, st)
		} else {
			q.refuse("state", "a list of queued, running, done, failed and cancelled")
		}
	}
	return f
}

func (f filter) rejects(job *state.Job) bool {
	return (f.states != nil && !slices.Contains(f.states, job.State)) ||
		(f.batch != "" && job.Batch != f.batch) ||
		(f.name != "" && !strings.Contains(strings.ToLower(job.Name), f.name))
}

func (s *Server) list(_ http.ResponseWriter, r *http.Request) (any, error) {
	q := parseQuery(r)
	f, newest := parseFilter(q), q.choice("order", "oldest", "newest") == "newest"
	after, offset := uint64(q.number("after", 0, 0, math.MaxInt)), q.number("offset", 0, 0, math.MaxInt)
	limit := q.number("limit", defaultPage, 1, maxPage)
	if err := q.check(); err != nil {
		return nil, err
	}
	if err := s.sync(r.Context()); err != nil {
		return nil, err
	}
	jobs := slices.DeleteFunc(consensus.Get(s.Node, (*state.State).Jobs), f.rejects)
	page := client.JobPage{Jobs: []client.Job{}, Total: len(jobs)}
	page.Deleted = consensus.Get(s.Node, func(st *state.State) int { return st.Batch(f.batch).Deleted })
	if after > 0 {
		jobs = slices.DeleteFunc(jobs, func(j *state.Job) bool { return j.Number == after || (j.Number > after) == newest })
	}
	if newest {
		slices.Reverse(jobs)
	}
	if jobs = jobs[min(offset, len(jobs)):]; len(jobs) > limit {
		jobs, page.Next = jobs[:limit], jobs[limit-1].ID
	}
	for _, job := range jobs {
		page.Jobs = append(page.Jobs, *s.show(job))
	}
	return page, nil
}

func (s *Server) progress(_ http.ResponseWriter, r *http.Request) (any, error) {
	job, err := s.job(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	history := s.liveHistory(r.Context(), job)
	if len(history) == 0 {
		if history, err = s.storedHistory(r.Context(), job); err != nil {
			return nil, err
		}
	}
	if latest := s.show(job).Progress; latest != nil && job.Worker != "" { // a worker sends only its latest point
		history = history.With(*latest)
	}
	return struct {
		Progress attempt.History `json:"progress"`
	}{append(attempt.History{}, history...)}, nil
}

// liveHistory returns nil unless the job's coordinator answers.
func (s *Server) liveHistory(ctx context.Context, job *state.Job) attempt.History {
	owner, running := s.member(job.Owner)
	if !running {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	history, _ := runner.HistoryMethod.Call(ctx, s.Network, members.Address(owner), job.Fence())
	return history
}

func (s *Server) storedHistory(ctx context.Context, job *state.Job) (attempt.History, error) {
	record := job.Result
	if record.SHA256 == "" {
		record = job.Checkpoint
	}
	if record.SHA256 == "" {
		return nil, nil
	}
	file, err := s.Files.Read(ctx, record)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	header, _, err := attempt.ReadRecord(file)
	return header.Progress, err
}
