package state

import (
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// maxAttemptsKept bounds a job's list of attempts.
const maxAttemptsKept = 32

// machine is a member or a worker, as a place to run attempts.
type machine struct {
	owner string
	// address is a member's, and empty for a worker.
	address string
	slots   int
	memory  int64
	health  client.Health
	load
}

func (s *State) machines() []machine {
	all := make([]machine, 0, len(s.members)+len(s.workers))
	for _, m := range s.members {
		all = append(all, machine{m.ID, m.HTTP, m.Slots, m.Memory, m.Health(), s.loads[m.ID]})
	}
	for _, w := range s.workers {
		owner, health := WorkerOwner(w.ID), client.Up
		if w.Stopping {
			health = client.Draining
		}
		all = append(all, machine{owner, "", w.Slots, w.Memory, health, s.loads[owner]})
	}
	return all
}

type load struct {
	jobs int
	used int64
}

// schedule starts queued jobs, by priority and then by age. It is part of every log entry, so that the entry that
// ends one job starts the next. A study goes to the back of its priority with each share that starts or ends.
//
// A job that must wait for memory holds back the machine that is nearest to having it, so that smaller jobs cannot
// keep it waiting for ever. They go on to the other machines.
func (s *State) schedule(now time.Time) {
	if len(s.queue) == 0 {
		return
	}
	open := s.openings()
	for next := 0; next < len(s.queue) && len(open) > 0; {
		job := s.queue[next]
		suited := s.suited(open, job)
		chosen := leastLoaded(suited, job)
		if chosen == nil {
			next++
			open = slices.DeleteFunc(open, is(nearestToFit(suited, job)))
			continue
		}
		s.start(now, job, *chosen)
		chosen.used += job.Problem.MemoryBytes
		if chosen.jobs++; chosen.jobs >= chosen.slots {
			open = slices.DeleteFunc(open, is(chosen))
		}
	}
}

// A job with so many arcs, in all and for each node, is faster on a member, where workers can price for it.
const denseArcs, denseDegree = 3_000_000, 100

// suited leaves the workers out if the job needs a member, or would gain from one that has room for it.
func (s *State) suited(open []*machine, job *Job) []*machine {
	p, needs := &job.Problem, s.needsMember(job)
	gains := job.Study == nil && job.Options.Pricing != client.LocalPricing && p.Arcs >= max(denseArcs, denseDegree*p.Nodes)
	if !gains && !needs {
		return open
	}
	members := slices.DeleteFunc(slices.Clone(open), func(m *machine) bool { return workerOf(m.owner) != "" })
	if !needs && leastLoaded(members, job) == nil {
		return open
	}
	return members
}

// needsMember reports whether the job asks for workers to price its arcs, which only a member that runs it can arrange.
func (s *State) needsMember(job *Job) bool {
	return job.Options.Pricing == client.RemotePricing && job.Study == nil &&
		slices.ContainsFunc(s.members, func(m Member) bool { return m.Slots > 0 && m.Memory >= job.Problem.MemoryBytes })
}

func is(m *machine) func(*machine) bool { return func(other *machine) bool { return other == m } }

// openings returns the machines with a free slot.
func (s *State) openings() (open []*machine) {
	all := s.machines()
	for i, m := range all {
		if m.health == client.Up && m.jobs < m.slots {
			open = append(open, &all[i])
		}
	}
	return open
}

// leastLoaded returns the machine with room for the job that has the smallest share of its slots in use, or nil.
// Ties go round by job and attempt, so that work spreads and a retry moves on.
func leastLoaded(open []*machine, job *Job) *machine {
	var best *machine
	for i := range open {
		m := open[(job.Number+uint64(job.Attempt+i))%uint64(len(open))]
		if m.used+job.Problem.MemoryBytes <= m.memory && (best == nil || m.jobs*best.slots < best.jobs*m.slots) {
			best = m
		}
	}
	return best
}

// nearestToFit returns the machine with the most free memory among those large enough for the job, or nil.
func nearestToFit(open []*machine, job *Job) *machine {
	var best *machine
	for _, m := range open {
		if m.memory >= job.Problem.MemoryBytes && (best == nil || m.memory-m.used > best.memory-best.used) {
			best = m
		}
	}
	return best
}

func (s *State) start(now time.Time, job *Job, m machine) {
	if job.Study != nil {
		s.startShare(now, job, m)
		return
	}
	s.update(job, func(j *Job) {
		j.State, j.Owner, j.Coordinator, j.Worker = client.Running, m.owner, m.address, workerOf(m.owner)
		j.Attempt++
		j.record(client.Attempt{Number: j.Attempt, Coordinator: m.address, Worker: j.Worker, StartedAt: now, FromPivot: j.CheckpointPivot})
	})
}

func (j *Job) record(a client.Attempt) {
	j.Attempts = append(j.Attempts[max(0, len(j.Attempts)+1-maxAttemptsKept):], a)
}
