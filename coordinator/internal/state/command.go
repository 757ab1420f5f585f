package state

import (
	"fmt"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// Command is one change. Exactly one of the fields after Key is set.
//
// A command whose outcome is unknown is sent again, so each is harmless to repeat: those of users through their Key,
// those of an attempt through its Fence, and those about a member through its Boot.
type Command struct {
	// Key identifies a user's request. A repeat gets the first one's answer.
	Key string `json:"key,omitempty"`

	Submit *Submit `json:"submit,omitempty"`
	// Together has several submits, each with its key, to be carried out in order. Answer gives their replies.
	Together []Command `json:"together,omitempty"`
	// Cancel, Retry and Delete name a job.
	Cancel string `json:"cancel,omitempty"`
	Retry  string `json:"retry,omitempty"`
	Delete string `json:"delete,omitempty"`
	// Expire deletes those of these jobs that are finished.
	Expire []string `json:"expire,omitempty"`
	// Fetching names a batch whose results someone is fetching.
	Fetching string `json:"fetching,omitempty"`

	Checkpoint *Checkpoint `json:"checkpoint,omitempty"`
	End        *End        `json:"end,omitempty"`

	// Register adds a member, or records that it has started anew.
	Register *Member `json:"register,omitempty"`
	Judge    *Judge  `json:"judge,omitempty"`
	// Stop says that a member is shutting down.
	Stop *Process `json:"stop,omitempty"`
	// Drain, Resume and Remove name a member.
	Drain  string `json:"drain,omitempty"`
	Resume string `json:"resume,omitempty"`
	Remove string `json:"remove,omitempty"`

	// Enlist adds a worker that solves, or records that it is stopping. Dismiss names one that has left or is silent.
	Enlist  *Worker `json:"enlist,omitempty"`
	Dismiss string  `json:"dismiss,omitempty"`

	Cluster *ClusterChange `json:"cluster,omitempty"`
}

// Submit adds a job to the queue.
type Submit struct {
	Name      string         `json:"name"`
	Batch     string         `json:"batch,omitempty"`
	Priority  int            `json:"priority,omitempty"`
	Retries   int            `json:"retries"`
	Problem   client.Problem `json:"problem"`
	WarmStart File           `json:"warm_start,omitzero"`
	Options   Options        `json:"options"`
	Study     *Study         `json:"study,omitempty"`
	// MaxQueued is the limit of the coordinator that took the job.
	MaxQueued int `json:"max_queued"`
}

// Fence names an attempt. What it sends counts only while it is the job's running attempt.
type Fence struct {
	Job     string `json:"job"`
	Attempt int    `json:"attempt"`
}

// Fence returns the fence of the job's latest attempt.
func (j *Job) Fence() Fence { return Fence{j.ID, j.Attempt} }

// Checkpoint commits an attempt's checkpoint.
type Checkpoint struct {
	Fence
	File  File  `json:"file"`
	Pivot int64 `json:"pivot"`
}

// End ends an attempt: done with a result, failed, drained, or lost because its coordinator could not go on.
type End struct {
	Fence
	How     client.End            `json:"how"`
	Detail  string                `json:"detail,omitempty"`
	Result  File                  `json:"result,omitzero"`
	Summary client.Summary        `json:"summary,omitzero"`
	Pricing *client.PricingReport `json:"pricing,omitempty"`
	// Tally counts the scenarios that a share's attempt has finished. Result then has all of the share's outcomes so far.
	Tally client.Tally `json:"tally,omitzero"`
}

// Process names one boot of a member.
type Process struct {
	ID   string `json:"id"`
	Boot string `json:"boot"`
}

// Judge records the leader's verdict on a member. One that is Down loses its jobs.
type Judge struct {
	Process
	Condition client.Health `json:"condition"`
}

// Reply is a command's answer.
type Reply struct {
	// Job is the job that a user's command was about, as it stands afterwards.
	Job     *Job     `json:"job,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// Refusal is why a command changed nothing.
type Refusal struct {
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
}

func (r *Refusal) Error() string { return r.Message }

// Reason is the kind of a refusal.
type Reason string

// The reasons for a refusal.
const (
	NotFound  Reason = "not_found"
	Conflict  Reason = "conflict"
	QueueFull Reason = "queue_full"
	TooLarge  Reason = "too_large"
	Stale     Reason = "stale" // the attempt or the boot is over
	Invalid   Reason = "invalid"
)

func refuse(reason Reason, format string, args ...any) Reply {
	return Reply{Refusal: &Refusal{reason, fmt.Sprintf(format, args...)}}
}

// NoJob is the refusal for an id that names no job.
func NoJob(id string) *Refusal { return refuse(NotFound, "there is no job %q", id).Refusal }

// Apply carries out commands that the leader stamped with the time now, and then starts the jobs that can start.
func (s *State) Apply(now time.Time, commands ...Command) []Reply {
	replies := make([]Reply, len(commands))
	for i, command := range commands {
		replies[i] = s.once(now, command)
	}
	s.schedule(now)
	return replies
}

func (s *State) once(now time.Time, c Command) Reply {
	if c.Key == "" {
		return s.apply(now, c)
	}
	reply, repeated := s.Answer(c)
	if !repeated {
		reply = s.apply(now, c)
		s.receipts.add(c.Key, reply)
	}
	return reply
}

// Answer returns the reply to a command whose key has been seen before.
func (s *State) Answer(c Command) (reply Reply, repeated bool) {
	first, repeated := s.receipts.find(c.Key)
	if number, kept := s.byKey[c.Key]; kept && !repeated {
		first, repeated = receipt{Job: number}, true
	}
	if !repeated {
		return Reply{}, false
	}
	return s.repeat(c, first), true
}

func (s *State) repeat(c Command, first receipt) Reply {
	job := s.numbered(first.Job)
	switch {
	case first.Refusal != nil:
		return Reply{Refusal: first.Refusal}
	case job == nil && (c.Submit != nil || c.Cancel != "" || c.Retry != ""):
		return refuse(NotFound, "this request was carried out before, and its job has been deleted since")
	case job != nil && !c.concerns(job):
		return refuse(Conflict, "the idempotency key was used for another request, about job %s", job.ID)
	}
	return Reply{Job: job}
}

func (c Command) concerns(job *Job) bool {
	if c.Submit != nil {
		return c.Submit.Problem.SHA256 == job.Problem.SHA256 && c.Submit.Options == job.Options && c.Submit.plan() == job.Plan
	}
	return c.Key != job.Key && (c.Cancel == job.ID || c.Retry == job.ID)
}

func (s *State) apply(now time.Time, c Command) Reply {
	switch {
	case c.Submit != nil:
		return s.submit(now, c.Key, c.Submit)
	case c.Together != nil:
		for _, one := range c.Together {
			s.once(now, Command{Key: one.Key, Submit: one.Submit})
		}
		return Reply{}
	case c.Cancel != "":
		return s.cancel(now, c.Cancel)
	case c.Retry != "":
		return s.retry(c.Retry)
	case c.Delete != "":
		return s.delete(c.Delete)
	case c.Expire != nil:
		return s.expire(c.Expire...)
	case c.Checkpoint != nil:
		return s.checkpoint(now, c.Checkpoint)
	case c.End != nil:
		return s.end(now, c.End)
	case c.Register != nil:
		return s.register(now, *c.Register)
	case c.Judge != nil:
		return s.judge(now, c.Judge)
	case c.Stop != nil:
		return s.stop(*c.Stop)
	case c.Drain != "":
		return s.setDrained(c.Drain, true)
	case c.Resume != "":
		return s.setDrained(c.Resume, false)
	case c.Remove != "":
		return s.remove(now, c.Remove, "its coordinator was removed")
	case c.Fetching != "":
		return s.fetching(now, c.Fetching)
	case c.Enlist != nil:
		return s.enlist(*c.Enlist)
	case c.Dismiss != "":
		return s.dismiss(now, c.Dismiss)
	case c.Cluster != nil:
		return s.changeCluster(now, c.Cluster)
	}
	return refuse(Invalid, "the command is empty")
}

// maxReceipts is how many requests back a repeat is recognised. That of a submit is, besides, while its job is kept.
const maxReceipts = 1 << 14

type receipt struct {
	Key     string   `json:"key"`
	Job     uint64   `json:"job,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// receipts remembers the answers to the latest requests.
type receipts struct {
	order []*receipt // oldest first
	byKey map[string]*receipt
}

func (r *receipts) find(key string) (receipt, bool) {
	if found := r.byKey[key]; found != nil {
		return *found, true
	}
	return receipt{}, false
}

func (r *receipts) add(key string, reply Reply) {
	entry := &receipt{Key: key, Refusal: reply.Refusal}
	if reply.Refusal != nil && reply.Refusal.Reason == QueueFull {
		return // the same request may succeed later
	}
	if reply.Job != nil {
		entry.Job = reply.Job.Number
	}
	r.keep(entry)
}

func (r *receipts) keep(entry *receipt) {
	if r.byKey == nil {
		r.byKey = map[string]*receipt{}
	}
	if len(r.order) == maxReceipts {
		delete(r.byKey, r.order[0].Key)
		r.order = r.order[1:]
	}
	r.order, r.byKey[entry.Key] = append(r.order, entry), entry
}
