package pricing

import "time"

// patience is how long a Service waits for workers. Tests lengthen the waits that they are not about, so that a
// busy machine cannot pass for a faulty worker.
type patience struct {
	// heartbeat is how long after its last one a worker is taken for gone.
	heartbeat time.Duration
	// anyWorker is how long a job that asks for remote pricing waits for there to be one.
	anyWorker time.Duration
	// answer is how long the first plan waits for a worker to say what it has. After twice that the offer is repeated.
	answer time.Duration
	// segment is how long a worker may go without getting any of the segments that it lacks.
	segment time.Duration
	// briefSweep is how long a sweep here must take for a job that asks for workers to start without them.
	briefSweep time.Duration
	// credit pays for a worker's lateness, so that neither one long silence nor many short ones can hold up a job
	// that waits by more. A worker that has spent it is rested, and comes back with a third of it.
	credit time.Duration
}

func usualPatience() patience {
	return patience{
		heartbeat: 2 * time.Second, anyWorker: 1500 * time.Millisecond, answer: 500 * time.Millisecond,
		segment: 2 * time.Second, briefSweep: 50 * time.Millisecond, credit: 1500 * time.Millisecond,
	}
}

const (
	// A worker is rested for twice as long each time.
	firstRest   = 5 * time.Second
	longestRest = 10 * time.Minute

	// A worker is late once it has taken longer than this allowance: a few times what one core here would need.
	allowancePerSweep = 100 * time.Millisecond
	allowancePerArc   = 20 * time.Nanosecond
	allowancePerEntry = 250 * time.Nanosecond // of the duals and the candidates
	// creditEarned is the part of a timely sweep's allowance that goes back into the credit.
	creditEarned = 20
)
