// Package metrics describes a coordinator to Prometheus.
package metrics

import (
	"bytes"
	"net/http"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

// Work counts what this coordinator has done, or has committed for a worker. Summed over the coordinators, it is the
// cluster's.
type Work struct {
	started time.Time

	mu                       sync.Mutex // guards all below
	attempts                 map[client.End]int
	pivots, remotePivots     int64
	waited, ran, checkpoints histogram
}

// New returns counts of 0.
func New() *Work {
	attempts := map[client.End]int{client.EndDone: 0, client.EndFailed: 0, client.EndLost: 0, client.EndDrained: 0}
	return &Work{started: time.Now(), attempts: attempts}
}

// Ended records an attempt. job is as it stood when the attempt began.
func (w *Work) Ended(job *state.Job, how client.End, stats network.Stats, took time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, known := w.attempts[how]; known || how == client.EndCancelled { // a worker may say anything
		w.attempts[how]++
	}
	w.pivots, w.remotePivots = w.pivots+max(stats.Pivots, 0), w.remotePivots+max(stats.RemotePivots, 0)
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

func (w *Work) write(p page) {
	w.mu.Lock()
	defer w.mu.Unlock()
	labelled(p, "counter", "attempts_total", "Attempts that this coordinator ended, by how.", "end", w.attempts)
	p.counter("pivots_total", "Pivots of the jobs that this coordinator finished.", float64(w.pivots))
	p.counter("remote_pivots_total", "Those of the pivots whose entering arc a worker found.", float64(w.remotePivots))
	p.histogram("job_wait_seconds", "Time from a job's submission to its first attempt.", &w.waited)
	p.histogram("job_run_seconds", "Time from the start of an attempt to the commit of its end.", &w.ran)
	p.histogram("checkpoint_commit_seconds", "Time to replicate and commit a checkpoint, beside the solve.", &w.checkpoints)
}

// Serve answers one scrape.
func (w *Work) Serve(out http.ResponseWriter, r *Reading) {
	var text bytes.Buffer // a slow reader must not hold the lock
	own := page{&text, "gainflow_"}
	r.jobs(own)
	r.machines(own)
	r.health(own)
	w.write(own)
	writeRuntime(page{&text, "go_"})
	writeProcess(page{&text, "process_"}, w.started)
	out.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	_, _ = text.WriteTo(out) // the scraper may be gone
}
