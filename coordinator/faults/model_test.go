package faults

import (
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/gainflow/gainflow/pkg/client"
)

type operationKind string

const (
	submit operationKind = "submit"
	status operationKind = "status"
	cancel operationKind = "cancel"
)

type operation struct {
	kind operationKind
	job  int
}

// sight is a job as an operation found it. The state is empty if there was no such job. A cancel that was refused has
// seen Done, and no attempt.
type sight struct {
	state   client.State
	attempt int
}

// age orders what a job passes through by itself: queued, running 1, queued again, running 2, and so on.
func (s sight) age() int {
	if s.state == client.Queued {
		return 2*s.attempt + 1
	}
	return 2 * s.attempt
}

// jobModel is one job. Between operations it may move on by itself, but never back, and never to Cancelled.
func jobModel() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return sight{} },
		Step: func(state, input, output any) (bool, any) {
			return step(state.(sight), input.(operation).kind, output.(sight))
		},
	}
}

func step(last sight, kind operationKind, seen sight) (legal bool, next sight) {
	switch {
	case kind == submit: // a repeated one shows the job as it stands by then, which the others' operations check
		return last.state == "" && seen.state != "", sight{state: client.Queued}
	case last.state == "" || seen.state == "":
		return last.state == seen.state, last
	case last.state.Finished() && last.attempt > 0 && seen.attempt > 0:
		return last == seen, last
	case last.state.Finished():
		return last.state == seen.state, sight{last.state, max(last.attempt, seen.attempt)}
	case kind == cancel && seen.state == client.Done:
		return true, seen
	case kind == cancel:
		return seen.state == client.Cancelled && seen.attempt >= last.attempt, seen
	}
	return seen.state != client.Cancelled && seen.age() >= last.age(), seen
}

// byJob splits a history. Linearizability is local: the whole has it if each job's part has.
func byJob(history []porcupine.Operation) map[int][]porcupine.Operation {
	parts := map[int][]porcupine.Operation{}
	for _, op := range history {
		job := op.Input.(operation).job
		parts[job] = append(parts[job], op)
	}
	return parts
}

func TestModelCatchesFaults(t *testing.T) {
	type event struct {
		kind operationKind
		seen sight
	}
	submitted := event{submit, sight{client.Queued, 0}}
	saw := func(state client.State, attempt int) event { return event{status, sight{state, attempt}} }
	for name, c := range map[string]struct {
		events []event
		legal  bool
	}{
		"a failover":               {[]event{saw("", 0), submitted, saw(client.Running, 1), saw(client.Queued, 1), saw(client.Done, 2)}, true},
		"a cancel":                 {[]event{submitted, {cancel, sight{client.Cancelled, 1}}, saw(client.Cancelled, 1)}, true},
		"a late cancel":            {[]event{submitted, {cancel, sight{client.Done, 0}}, saw(client.Done, 1)}, true},
		"a lost job":               {[]event{submitted, saw("", 0)}, false},
		"a stale read":             {[]event{submitted, saw(client.Running, 1), saw(client.Queued, 0)}, false},
		"a job that ends twice":    {[]event{submitted, saw(client.Done, 1), saw(client.Done, 2)}, false},
		"a cancel that is undone":  {[]event{submitted, {cancel, sight{client.Cancelled, 1}}, saw(client.Done, 1)}, false},
		"a cancel that nobody ran": {[]event{submitted, saw(client.Cancelled, 1)}, false},
		"a false refusal":          {[]event{submitted, {cancel, sight{client.Done, 0}}, saw(client.Running, 1)}, false},
	} {
		var history []porcupine.Operation
		for i, e := range c.events {
			history = append(history, porcupine.Operation{Input: operation{e.kind, 1}, Output: e.seen, Call: int64(2 * i), Return: int64(2*i + 1)})
		}
		if got := porcupine.CheckOperations(jobModel(), byJob(history)[1]); got != c.legal {
			t.Errorf("%s: linearizable = %v", name, got)
		}
	}
}
