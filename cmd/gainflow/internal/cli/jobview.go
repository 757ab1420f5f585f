package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

// table prints aligned columns, with a heading once it has a row.
type table struct {
	w       *tabwriter.Writer
	heading []string
}

func newTable(w io.Writer, heading ...string) *table {
	return &table{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), heading}
}

func (t *table) row(cells ...string) {
	if t.heading != nil {
		fmt.Fprintln(t.w, strings.Join(t.heading, "\t"))
		t.heading = nil
	}
	for i, cell := range cells {
		cells[i] = cmp.Or(printable(cell), "-")
	}
	fmt.Fprintln(t.w, strings.Join(cells, "\t"))
}

func (t *table) flush() { t.w.Flush() }

// jobList prints jobs as a table, or as lines of JSON.
type jobList struct {
	*table
	r *remote
}

func newJobList(r *remote) jobList {
	return jobList{newTable(r.out(), "ID", "NAME", "BATCH", "STATE", "STATUS", "OBJECTIVE", "ATTEMPT", "TIME", "COORDINATOR"), r}
}

func (l jobList) add(job *client.Job) error {
	if l.r.json {
		return printJSON(l.r, job)
	}
	var objective, took string
	if job.Objective != nil {
		objective = rounded(*job.Objective)
	}
	if job.Study != nil {
		took = seconds(job.Stats.SolveSeconds)
	} else if n := len(job.Attempts); n > 0 && job.State != client.Queued {
		took = attemptTime(job.Attempts[n-1])
	}
	where := place(job.Coordinator, job.Worker)
	if job.Waiting != "" {
		where = "waiting for " + job.Waiting
	}
	l.row(job.ID, job.Name, job.Batch, string(job.State), jobStatus(job), objective, fmt.Sprint(job.Attempt), took, where)
	return nil
}

// place names the coordinator or the worker that runs an attempt.
func place(coordinator, worker string) string {
	if worker != "" {
		return "worker " + worker
	}
	return coordinator
}

func jobStatus(job *client.Job) string {
	if job.Study != nil {
		return fmt.Sprintf("%d of %s", job.Study.Done, counted(job.Study.Scenarios, "scenario"))
	}
	if job.Relaxed {
		return "relaxed"
	}
	return string(job.Status)
}

func attemptTime(a client.Attempt) string {
	return seconds(max(0, cmp.Or(a.EndedAt, time.Now()).Sub(a.StartedAt).Seconds()))
}

func describeProgress(job *client.Job) string {
	text := fmt.Sprintf("job %s is %s", job.ID, job.State)
	if where := place(job.Coordinator, job.Worker); job.State == client.Running && where != "" {
		text += " on " + where
	}
	if job.Waiting != "" {
		text += ", waiting for " + job.Waiting
	}
	if job.Study != nil {
		text += ": " + describeStudy(job)
	}
	if p := job.Progress; p != nil {
		text += ": " + describePoint(p)
	}
	return text
}

func describePoint(p *solver.Progress) string {
	return fmt.Sprintf("%.1f s, %s, objective %.8g, infeasibility %.3g", p.Seconds, counted(p.Pivots, "pivot"), p.Objective, p.Infeasibility)
}

func (r *remote) printJob(job *client.Job) error {
	if r.json {
		return printJSON(r, job)
	}
	row := func(label, layout string, args ...any) { printRow(r.out(), label, fmt.Sprintf(layout, args...)) }
	row("Job", "%s: %s, %s, %s", job.ID, job.Name, counted(job.Problem.Nodes, "node"), counted(job.Problem.Arcs, "arc"))
	if job.Batch != "" {
		row("Batch", "%s", job.Batch)
	}
	row("State", "%s", strings.TrimSuffix(string(job.State)+": "+job.Error, ": "))
	if job.Waiting != "" {
		row("Waiting", "for %s", job.Waiting)
	}
	for _, a := range job.Attempts {
		row(fmt.Sprint("Attempt ", a.Number), "%s", describeAttempt(a))
	}
	if job.Study != nil {
		return r.printStudyJob(job)
	}
	if p := job.Progress; p != nil {
		row("Progress", "%s", describePoint(p))
	}
	if job.CheckpointPivot > 0 && job.State != client.Done {
		row("Checkpoint", "after %s", counted(job.CheckpointPivot, "pivot"))
	}
	if job.State == client.Done {
		printSummary(r.out(), fields.As[format.Summary](job.Summary), nil)
	}
	columns := make([]format.Column, len(job.Problem.Columns))
	for i, column := range job.Problem.Columns {
		columns[i] = fields.As[format.Column](column)
	}
	for i, line := range format.DescribeColumns(columns) {
		row([...]string{"Columns", ""}[min(i, 1)], "%s", line)
	}
	if p := job.Pricing; p != nil {
		row("Pricing", "%s: %s", p.Mode, p.Reason)
		for _, w := range p.Workers {
			row("", "worker %s priced %s and sent %s, of which %s entered; %s up, %s down", w.ID, counted(w.ArcsPriced, "arc"),
				counted(w.CandidatesSent, "candidate"), grouped(w.CandidatesEntered),
				machine.FormatBytes(w.BytesSent), machine.FormatBytes(w.BytesReceived))
		}
	}
	return nil
}

func describeAttempt(a client.Attempt) string {
	text := "on " + place(a.Coordinator, a.Worker)
	if a.FromPivot > 0 {
		text += fmt.Sprintf(" from pivot %d", a.FromPivot)
	}
	if a.End == "" {
		return text + ", running for " + attemptTime(a)
	}
	text += fmt.Sprintf(", %s after %s", a.End, attemptTime(a))
	if a.End == client.EndLost {
		text += ": " + a.Detail
	}
	return text
}
