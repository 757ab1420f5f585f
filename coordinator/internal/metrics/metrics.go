// Package metrics describes a coordinator to Prometheus.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

const prefix = "gainflow_"

// Work counts what this coordinator has done, or has committed for a worker. Summed over the coordinators, it is the
// cluster's.
type Work struct {
	registry                 *prometheus.Registry
	attempts                 *prometheus.CounterVec
	pivots, remotePivots     prometheus.Counter
	waited, ran, checkpoints prometheus.Histogram
}

// New returns counts of 0, beside those of the process and the Go runtime.
func New() *Work {
	registry := prometheus.NewRegistry()
	counter := func(name, help string) prometheus.Counter {
		return prometheus.NewCounter(prometheus.CounterOpts{Name: prefix + name, Help: help})
	}
	seconds := func(name, help string) prometheus.Histogram {
		buckets := prometheus.ExponentialBuckets(0.004, 4, 12) // up to 4.7 hours
		return prometheus.NewHistogram(prometheus.HistogramOpts{Name: prefix + name, Help: help, Buckets: buckets})
	}
	w := &Work{
		registry: registry,
		attempts: prometheus.NewCounterVec(
			prometheus.CounterOpts{Name: prefix + "attempts_total", Help: "Attempts that this coordinator ended, by how."}, []string{"end"}),
		pivots:       counter("pivots_total", "Pivots of the jobs that this coordinator finished."),
		remotePivots: counter("remote_pivots_total", "Those of the pivots whose entering arc a worker found."),
		waited:       seconds("job_wait_seconds", "Time from a job's submission to its first attempt."),
		ran:          seconds("job_run_seconds", "Time from the start of an attempt to the commit of its end."),
		checkpoints:  seconds("checkpoint_commit_seconds", "Time to replicate and commit a checkpoint, beside the solve."),
	}
	for _, how := range []client.End{client.EndDone, client.EndFailed, client.EndLost, client.EndDrained} {
		w.attempts.WithLabelValues(string(how))
	}
	registry.MustRegister(w.attempts, w.pivots, w.remotePivots, w.waited, w.ran, w.checkpoints,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return w
}

// Ended records an attempt. job is as it stood when the attempt began.
func (w *Work) Ended(job *state.Job, how client.End, stats network.Stats, took time.Duration) {
	w.attempts.WithLabelValues(string(how)).Inc()
	w.pivots.Add(float64(max(stats.Pivots, 0))) // a counter panics at less, and a worker may say anything
	w.remotePivots.Add(float64(max(stats.RemotePivots, 0)))
	w.ran.Observe(max(took, 0).Seconds())
	if job.Attempt == 1 && len(job.Attempts) > 0 {
		w.waited.Observe(max(job.Attempts[0].StartedAt.Sub(job.SubmittedAt), 0).Seconds())
	}
}

// Checkpointed records a committed checkpoint.
func (w *Work) Checkpointed(took time.Duration) { w.checkpoints.Observe(took.Seconds()) }

// Handler answers one scrape.
func (w *Work) Handler(r *Reading) http.Handler {
	moment := prometheus.NewRegistry()
	moment.MustRegister(prometheus.CollectorFunc(r.collect))
	return promhttp.HandlerFor(prometheus.Gatherers{w.registry, moment}, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}
