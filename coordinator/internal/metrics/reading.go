package metrics

import (
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
)

// Reading is the cluster as this coordinator sees it at one moment.
type Reading struct {
	Cluster                client.Cluster
	Running                []*state.Job
	Submitted, Failovers   uint64
	Term, Applied          uint64
	Leads, NATSConnected   bool
	StoredBytes, FreeBytes int64
	CorruptFiles           int64
	MissingFiles           int
	CredentialsExpire      time.Time
}

func (r *Reading) jobs(s page) {
	n := r.Cluster.Jobs
	labelled(s, "gauge", "jobs", "Jobs in the cluster, by state.", "state", map[client.State]int{
		client.Queued: n.Queued, client.Running: n.Running, client.Done: n.Done, client.Failed: n.Failed, client.Cancelled: n.Cancelled,
	})
	var age time.Duration
	var scenarios int
	for _, job := range r.Running {
		for lease := range job.Leases() {
			age = max(age, min(time.Since(lease.Since()), time.Since(job.CheckpointAt)))
		}
		if job.Study != nil {
			scenarios += job.Study.Scenarios - job.Study.Done
		}
	}
	s.counter("jobs_submitted_total", "Jobs that the cluster has accepted.", float64(r.Submitted))
	s.counter("failovers_total", "Attempts that were lost, in the whole cluster.", float64(r.Failovers))
	s.gauge("checkpoint_age_seconds", "The longest that a running job has gone without a checkpoint.", age.Seconds())
	s.gauge("scenarios_remaining", "Scenarios that the running studies have yet to commit.", float64(scenarios))
	s.gauge("stored_bytes", "The size of the files that jobs refer to.", float64(r.StoredBytes))
	s.gauge("lost_files", "Files that jobs refer to, and of which no coordinator has a sound copy.", float64(r.Cluster.LostFiles))
}

func (r *Reading) machines(s page) {
	health := map[client.Health]int{client.Up: 0, client.Down: 0, client.Draining: 0, client.DiskFull: 0}
	var voters, slots, missing float64
	for _, c := range r.Cluster.Coordinators {
		health[c.Health]++
		voters += count(c.Voter)
		slots += float64(c.Slots) * count(c.Health == client.Up)
		missing += float64(c.MissingFiles) * count(c.Health != client.Down)
	}
	var threads, solving, workerSlots, busy float64
	for _, w := range r.Cluster.Workers {
		threads, solving = threads+float64(w.Threads), solving+count(w.Slots > 0)
		workerSlots, busy = workerSlots+float64(w.Slots), busy+float64(w.Running)
	}
	labelled(s, "gauge", "coordinators", "Coordinators, by health.", "health", health)
	s.gauge("slots", "Slots of the coordinators that are up.", slots)
	s.gauge("raft_voters", "Voters in raft's configuration.", voters)
	s.gauge("missing_copies", "Copies of files that the live coordinators should have, and have failed to get.", missing)
	s.gauge("format_version", "The version of the state that the members share.", float64(r.Cluster.Format))
	s.gauge("workers", "Live workers.", float64(len(r.Cluster.Workers)))
	s.gauge("worker_threads", "Threads of the live workers.", threads)
	s.gauge("solving_workers", "Those of the live workers that have slots.", solving)
	s.gauge("worker_slots", "Slots of the live workers.", workerSlots)
	s.gauge("worker_slots_used", "Jobs and shares of studies that workers are solving.", busy)
}

func (r *Reading) health(s page) {
	s.gauge("nats_connected", "1 if this coordinator is connected to NATS.", count(r.NATSConnected))
	s.gauge("raft_has_leader", "1 if this coordinator hears from a leader.", count(r.Cluster.Leader != ""))
	s.gauge("raft_is_leader", "1 if this coordinator is the leader.", count(r.Leads))
	s.gauge("raft_term", "Raft's term, which rises with each election.", float64(r.Term))
	s.gauge("raft_applied_index", "The last log entry in this coordinator's state.", float64(r.Applied))
	s.gauge("disk_free_bytes", "Free space under this coordinator's data directory.", float64(r.FreeBytes))
	s.counter("corrupt_files_total", "Stored files that this coordinator found damaged.", float64(r.CorruptFiles))
	s.gauge("missing_files", "Files that this coordinator should have a copy of, and has failed to get.", float64(r.MissingFiles))
	if !r.CredentialsExpire.IsZero() {
		s.gauge("credentials_expiry_timestamp_seconds", "When this coordinator's certificate expires.", float64(r.CredentialsExpire.Unix()))
	}
}

func count(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
