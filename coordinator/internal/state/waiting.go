package state

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/client"
)

// maxNamed bounds the machines that a reason lists.
const maxNamed = 3

// Waiting says what keeps a job from running, or returns "" if nothing does.
func (s *State) Waiting(job *Job) string {
	if !job.wantsSlot() || job.runningShares() > 0 {
		return ""
	}
	var able, free int
	var unable []string
	need, membersOnly := job.Problem.MemoryBytes, s.needsMember(job)
	for _, m := range s.machines() {
		switch {
		case m.memory < need || (membersOnly && workerOf(m.owner) != ""):
		case m.slots == 0 || m.health != client.Up:
			unable = append(unable, m.excuse())
		case m.jobs < m.slots:
			able, free = able+1, free+1
		default:
			able++
		}
	}
	memory := fmt.Sprintf("%d MiB of memory", need>>20+1)
	switch {
	case able == 0 && len(unable) == 0:
		return "a coordinator or worker with " + memory + ": none has so much (see --memory)"
	case able == 0 && len(unable) > maxNamed:
		unable = append(unable[:maxNamed], fmt.Sprintf("and %d more cannot run it", len(unable)-maxNamed))
		fallthrough
	case able == 0:
		return "a coordinator or worker with a slot and " + memory + ": " + strings.Join(unable, ", ")
	case free == 0:
		return "a free slot" + s.behind(job)
	}
	return memory + " to come free" + s.behind(job)
}

func (m machine) excuse() string {
	name := cmp.Or(m.address, "worker "+workerOf(m.owner))
	switch {
	case m.slots == 0:
		return name + " has --slots 0"
	case m.health == client.DiskFull:
		return name + " has a full disk"
	}
	return name + " is " + string(m.health)
}

func (s *State) behind(job *Job) string {
	switch ahead, _ := slices.BinarySearchFunc(s.queue, job, startOrder); ahead {
	case 0:
		return ""
	case 1:
		return ", behind 1 job"
	default:
		return fmt.Sprintf(", behind %d jobs", ahead)
	}
}
