// Package metrics describes a coordinator to Prometheus.
package metrics

import (
	"bytes"
	"runtime"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

// ContentType is that of a page of metrics.
const ContentType = "text/plain; version=0.0.4"

// Work counts what this coordinator has done. Summed over the coordinators, it is the cluster's.
type Work struct {
	started time.Time

	mu                       sync.Mutex
	attempts                 map[client.End]int
	pivots, remotePivots     int64
	waited, ran, checkpoints histogram
}

// New returns counts of 0.
func New() *Work {
	return &Work{
		started:  time.Now(),
		attempts: map[client.End]int{client.EndDone: 0, client.EndFailed: 0, client.EndLost: 0, client.EndDrained: 0},
	}
}

// Ended records an attempt. job is as it stood when the attempt began.
func (w *Work) Ended(job *state.Job, how client.End, stats network.Stats, took time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.attempts[how]++
	w.pivots, w.remotePivots = w.pivots+stats.Pivots, w.remotePivots+stats.RemotePivots
	w.ran.observe(took)
	if job.Attempt == 1 && len(job.Attempts) > 0 {
		w.waited.observe(job.Attempts[0].StartedAt.Sub(job.SubmittedAt))
	}
}

// Checkpointed records a committed checkpoint.
func (w *Work) Checkpointed(took time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.checkpoints.observe(took)
}

// Reading is the cluster as this coordinator sees it at one moment.
type Reading struct {
	Cluster                client.Cluster
	Running                []*state.Job
	Submitted, Failovers   uint64
	Term, Applied          uint64
	Leads, NATSConnected   bool
	StoredBytes, FreeBytes int64
	CorruptFiles           int64
}

// Page returns the answer to a scrape.
func (w *Work) Page(r Reading) string {
	var text bytes.Buffer
	p := page{&text}
	r.writeJobs(p)
	r.writeHealth(p)
	w.write(p)
	return text.String()
}

func (w *Work) write(p page) {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	p.single(gauge, "go_goroutines", "Goroutines.", float64(runtime.NumGoroutine()))
	p.single(gauge, "go_memstats_heap_alloc_bytes", "The heap, live or not yet collected.", float64(memory.HeapAlloc))
	p.single(gauge, "go_memstats_next_gc_bytes", "The heap at which the next collection is due.", float64(memory.NextGC))
	p.single(gauge, "go_memstats_sys_bytes", "Memory obtained from the system.", float64(memory.Sys))
	p.single(gauge, "process_start_time_seconds", "When the coordinator started.", float64(w.started.Unix()))

	w.mu.Lock()
	defer w.mu.Unlock()
	labelled(p, counter, "gainflow_attempts_total", "Attempts that this coordinator ended, by how.", "end", w.attempts)
	p.single(counter, "gainflow_pivots_total", "Pivots of the jobs that this coordinator finished.", float64(w.pivots))
	p.single(counter, "gainflow_remote_pivots_total", "Those of the pivots whose entering arc a worker found.", float64(w.remotePivots))
	p.histogram("gainflow_job_wait_seconds", "Time from a job's submission to its first attempt.", &w.waited)
	p.histogram("gainflow_job_run_seconds", "Time from the start of an attempt to the commit of its end.", &w.ran)
	p.histogram("gainflow_checkpoint_commit_seconds", "Time to replicate and commit a checkpoint, beside the solve.", &w.checkpoints)
}

func (r *Reading) writeJobs(p page) {
	n := r.Cluster.Jobs
	labelled(p, gauge, "gainflow_jobs", "Jobs in the cluster, by state.", "state", map[client.State]int{
		client.Queued: n.Queued, client.Running: n.Running, client.Done: n.Done, client.Failed: n.Failed, client.Cancelled: n.Cancelled,
	})
	var age time.Duration
	for _, job := range r.Running {
		for lease := range job.Leases() {
			age = max(age, min(time.Since(lease.Since()), time.Since(job.CheckpointAt)))
		}
	}
	p.single(counter, "gainflow_jobs_submitted_total", "Jobs that the cluster has accepted.", float64(r.Submitted))
	p.single(counter, "gainflow_failovers_total", "Attempts that were lost, in the whole cluster.", float64(r.Failovers))
	p.single(gauge, "gainflow_checkpoint_age_seconds", "The longest that a running job has gone without a checkpoint.", age.Seconds())
	p.single(gauge, "gainflow_stored_bytes", "The size of the files that jobs refer to.", float64(r.StoredBytes))
}

func (r *Reading) writeHealth(p page) {
	health := map[client.Health]int{client.Up: 0, client.Down: 0, client.Draining: 0, client.DiskFull: 0}
	var voters, slots, workerThreads float64
	for _, c := range r.Cluster.Coordinators {
		health[c.Health]++
		voters += count(c.Voter)
		slots += float64(c.Slots) * count(c.Health == client.Up)
	}
	for _, w := range r.Cluster.Workers {
		workerThreads += float64(w.Threads)
	}
	labelled(p, gauge, "gainflow_coordinators", "Coordinators, by health.", "health", health)
	p.single(gauge, "gainflow_slots", "Slots of the coordinators that are up.", slots)
	p.single(gauge, "gainflow_workers", "Live workers.", float64(len(r.Cluster.Workers)))
	p.single(gauge, "gainflow_worker_threads", "Threads of the live workers.", workerThreads)
	p.single(gauge, "gainflow_nats_connected", "1 if this coordinator is connected to NATS.", count(r.NATSConnected))
	p.single(gauge, "gainflow_raft_has_leader", "1 if this coordinator hears from a leader.", count(r.Cluster.Leader != ""))
	p.single(gauge, "gainflow_raft_is_leader", "1 if this coordinator is the leader.", count(r.Leads))
	p.single(gauge, "gainflow_raft_voters", "Voters in raft's configuration.", voters)
	p.single(gauge, "gainflow_raft_term", "Raft's term, which rises with each election.", float64(r.Term))
	p.single(gauge, "gainflow_raft_applied_index", "The last log entry in this coordinator's state.", float64(r.Applied))
	p.single(gauge, "gainflow_disk_free_bytes", "Free space under this coordinator's data directory.", float64(r.FreeBytes))
	p.single(counter, "gainflow_corrupt_files_total", "Stored files that this coordinator found damaged.", float64(r.CorruptFiles))
}

func count(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
