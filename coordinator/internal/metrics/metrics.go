// Package metrics describes a coordinator to Prometheus.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

const prefix = "gainflow_"

// Work counts what this coordinator has done. Summed over the coordinators, it is the cluster's.
type Work struct {
	registry                     *prometheus.Registry
	attempts                     *prometheus.CounterVec
	pivots, remotePivots         prometheus.Counter
	waited, ran, checkpointTimes prometheus.Histogram
}

// New returns a registry of its own, with the Go runtime's and the process's metrics.
func New() *Work {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: prefix + name, Help: help})
	}
	seconds := func(name, help string) prometheus.Histogram {
		buckets := prometheus.ExponentialBuckets(0.004, 4, 12)
		return with.NewHistogram(prometheus.HistogramOpts{Name: prefix + name, Help: help, Buckets: buckets})
	}
	attempts := prometheus.CounterOpts{Name: prefix + "attempts_total", Help: "Attempts that this coordinator ended, by how."}
	w := &Work{
		registry:        registry,
		attempts:        with.NewCounterVec(attempts, []string{"end"}),
		pivots:          counter("pivots_total", "Pivots of the jobs that this coordinator finished."),
		remotePivots:    counter("remote_pivots_total", "Those of the pivots whose entering arc a worker found."),
		waited:          seconds("job_wait_seconds", "Time from a job's submission to its first attempt."),
		ran:             seconds("job_run_seconds", "Time from the start of an attempt to the commit of its end."),
		checkpointTimes: seconds("checkpoint_commit_seconds", "Time to replicate and commit a checkpoint, beside the solve."),
	}
	for _, end := range []client.End{client.EndDone, client.EndFailed, client.EndLost, client.EndDrained} {
		w.attempts.WithLabelValues(string(end))
	}
	return w
}

// Ended records an attempt. job is as it stood when the attempt began.
func (w *Work) Ended(job *state.Job, how client.End, stats network.Stats, took time.Duration) {
	w.attempts.WithLabelValues(string(how)).Inc()
	w.pivots.Add(float64(max(stats.Pivots, 0)))
	w.remotePivots.Add(float64(max(stats.RemotePivots, 0)))
	w.ran.Observe(took.Seconds())
	if job.Attempt == 1 {
		w.waited.Observe(job.Attempts[0].StartedAt.Sub(job.SubmittedAt).Seconds())
	}
}

// Checkpointed records a committed checkpoint.
func (w *Work) Checkpointed(took time.Duration) { w.checkpointTimes.Observe(took.Seconds()) }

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

// Handler serves the metrics, with a fresh reading for each scrape. It must be called once.
func (w *Work) Handler(read func() Reading) http.Handler {
	w.registry.MustRegister(collector(read))
	return promhttp.HandlerFor(w.registry, promhttp.HandlerOpts{})
}

// collector describes nothing beforehand, since it cannot be read until the coordinator has joined.
type collector func() Reading

func (collector) Describe(chan<- *prometheus.Desc) {}

func (read collector) Collect(out chan<- prometheus.Metric) {
	r := read()
	emit := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(prefix+name, help, nil, labels), kind, value)
	}
	gauge := func(name, help string, value float64) { emit(prometheus.GaugeValue, name, help, value, nil) }
	counter := func(name, help string, value float64) { emit(prometheus.CounterValue, name, help, value, nil) }

	jobs := r.Cluster.Jobs
	for s, n := range map[client.State]int{
		client.Queued: jobs.Queued, client.Running: jobs.Running, client.Done: jobs.Done,
		client.Failed: jobs.Failed, client.Cancelled: jobs.Cancelled,
	} {
		emit(prometheus.GaugeValue, "jobs", "Jobs in the cluster, by state.", float64(n), prometheus.Labels{"state": string(s)})
	}
	health := map[client.Health]int{client.Up: 0, client.Down: 0, client.Draining: 0, client.DiskFull: 0}
	var voters, slots, workerThreads int
	for _, c := range r.Cluster.Coordinators {
		health[c.Health]++
		voters += count(c.Voter)
		slots += c.Slots * count(c.Health == client.Up)
	}
	for h, n := range health {
		emit(prometheus.GaugeValue, "coordinators", "Coordinators, by health.", float64(n), prometheus.Labels{"health": string(h)})
	}
	for _, w := range r.Cluster.Workers {
		workerThreads += w.Threads
	}
	counter("jobs_submitted_total", "Jobs that the cluster has accepted.", float64(r.Submitted))
	counter("failovers_total", "Attempts that were lost, in the whole cluster.", float64(r.Failovers))
	counter("corrupt_files_total", "Stored files that this coordinator found damaged.", float64(r.CorruptFiles))
	gauge("checkpoint_age_seconds", "The longest that a running job has gone without a checkpoint.", checkpointAge(r.Running).Seconds())
	gauge("slots", "Slots of the coordinators that are up.", float64(slots))
	gauge("workers", "Live workers.", float64(len(r.Cluster.Workers)))
	gauge("worker_threads", "Threads of the live workers.", float64(workerThreads))
	gauge("nats_connected", "1 if this coordinator is connected to NATS.", float64(count(r.NATSConnected)))
	gauge("raft_has_leader", "1 if this coordinator hears from a leader.", float64(count(r.Cluster.Leader != "")))
	gauge("raft_is_leader", "1 if this coordinator is the leader.", float64(count(r.Leads)))
	gauge("raft_voters", "Voters in raft's configuration.", float64(voters))
	gauge("raft_term", "Raft's term, which rises with each election.", float64(r.Term))
	gauge("raft_applied_index", "The last log entry in this coordinator's state.", float64(r.Applied))
	gauge("stored_bytes", "The size of the files that jobs refer to.", float64(r.StoredBytes))
	gauge("disk_free_bytes", "Free space under this coordinator's data directory.", float64(r.FreeBytes))
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func checkpointAge(running []*state.Job) (age time.Duration) {
	for _, job := range running {
		age = max(age, min(time.Since(job.Attempts[len(job.Attempts)-1].StartedAt), time.Since(job.CheckpointAt)))
	}
	return age
}
