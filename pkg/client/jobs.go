package client

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"iter"
	"net/http"
	"net/url"
	"strings"

	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	// A wait is a run of short polls, each of which shows that its coordinator still has a quorum.
	waitPoll   = "2s"
	followPoll = "500ms"
	pageSize   = 1000
)

func jobPath(id string) string {
	// An id that is empty, or all dots, would otherwise name another path.
	return "/v1/jobs/" + strings.ReplaceAll(url.PathEscape(id), ".", "%2E") + strings.Repeat("%20", max(0, 1-len(id)))
}

// Job returns a job as it stands. The read is linearizable, whichever coordinator serves it.
func (c *Client) Job(ctx context.Context, id string) (*Job, error) {
	return fetch[Job](ctx, c, request{method: http.MethodGet, path: jobPath(id)})
}

// Wait returns the job once it is finished. If follow is not nil, it is shown the job about twice a second until then.
func (c *Client) Wait(ctx context.Context, id string, follow func(*Job)) (*Job, error) {
	req := request{method: http.MethodGet, path: jobPath(id), query: url.Values{"wait": {waitPoll}}}
	if follow != nil {
		req.query.Set("wait", followPoll)
	}
	for {
		job, err := fetch[Job](ctx, c, req)
		if err != nil || job.State.Finished() {
			return job, err
		}
		if follow != nil {
			follow(job)
		}
	}
}

// Cancel ends a job that is queued or running. It keeps the job's checkpoint, for Retry.
func (c *Client) Cancel(ctx context.Context, id string) (*Job, error) {
	return fetch[Job](ctx, c, change(http.MethodPost, jobPath(id)+"/cancel"))
}

// Retry queues a failed or cancelled job again.
func (c *Client) Retry(ctx context.Context, id string) (*Job, error) {
	return fetch[Job](ctx, c, change(http.MethodPost, jobPath(id)+"/retry"))
}

// Delete removes a finished job and its files.
func (c *Client) Delete(ctx context.Context, id string) error {
	return c.do(ctx, change(http.MethodDelete, jobPath(id)), discard)
}

// Filter selects jobs. The zero value selects all.
type Filter struct {
	States []State
	Batch  string
	// Name is a part of the name, in any letter case.
	Name string
}

// Jobs yields the jobs that pass the filter, oldest first, a page at a time. An error is the last thing it yields.
func (c *Client) Jobs(ctx context.Context, filter Filter) iter.Seq2[*Job, error] {
	return func(yield func(*Job, error) bool) {
		var states []string
		for _, state := range filter.States {
			states = append(states, string(state))
		}
		p := parameters{}
		p.text("state", strings.Join(states, ","))
		p.text("batch", filter.Batch)
		p.text("name", filter.Name)
		p.number("limit", pageSize)
		for {
			page, err := fetch[JobPage](ctx, c, request{method: http.MethodGet, path: "/v1/jobs", query: url.Values(p)})
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range page.Jobs {
				if !yield(&page.Jobs[i], nil) {
					return
				}
			}
			if p.text("after", page.Next); page.Next == "" {
				return
			}
		}
	}
}

// Deleted counts the jobs of a batch that were deleted, by a user or by retention, since it last had none.
func (c *Client) Deleted(ctx context.Context, batch string) (int, error) {
	page, err := fetch[JobPage](ctx, c, request{method: http.MethodGet, path: "/v1/jobs", query: url.Values{"batch": {batch}, "limit": {"1"}}})
	if err != nil {
		return 0, err
	}
	return page.Deleted, nil
}

// Progress returns up to 400 points of a job's progress, over the attempts that led to its present state.
func (c *Client) Progress(ctx context.Context, id string) ([]solver.Progress, error) {
	reply, err := fetch[struct {
		Progress []solver.Progress `json:"progress"`
	}](ctx, c, request{method: http.MethodGet, path: jobPath(id) + "/progress"})
	if err != nil {
		return nil, err
	}
	return reply.Progress, nil
}

// ResultOptions choose the form of a result. The zero value is the JSON that "gainflow solve --output" writes.
type ResultOptions struct {
	// Format is json, csv, tsv, xlsx, dimacs, or calvin for a zip of the tables of months.
	Format string
	// NonzeroOnly leaves out the arcs that carry nothing.
	NonzeroOnly bool
	// Nodes asks csv and tsv for the table of nodes in place of the table of arcs.
	Nodes bool
	// Matrix asks csv and tsv for the flows as a matrix in place of the table of arcs, and xlsx for one more sheet.
	Matrix bool
	// Scenario asks a study with KeepSolutions for the solution of the scenario with this name. Without it, a study gives
	// a row for each scenario: as json, one object to a line.
	Scenario string
}

// Result writes a done job's solution as a stream. If its coordinator dies midway, another sends the rest.
func (c *Client) Result(ctx context.Context, id string, w io.Writer, options ResultOptions) error {
	p := parameters{}
	p.text("format", options.Format)
	p.text("scenario", options.Scenario)
	p.flag("nonzero", options.NonzeroOnly)
	if options.Nodes {
		p.text("table", "nodes")
	} else if options.Matrix {
		p.text("table", "matrix")
	}
	return c.download(ctx, jobPath(id)+"/result", url.Values(p), w)
}

// Problem writes a job's problem as it was uploaded.
func (c *Client) Problem(ctx context.Context, id string, w io.Writer) error {
	return c.download(ctx, jobPath(id)+"/problem", nil, w)
}

// download starts again after a break, and skips what it has written if that has not changed.
func (c *Client) download(ctx context.Context, path string, query url.Values, w io.Writer) error {
	out := &tally{w: w}
	return c.do(ctx, request{method: http.MethodGet, path: path, query: query}, func(body io.Reader) error {
		again := &tally{w: io.Discard}
		if _, err := io.Copy(again, io.LimitReader(body, out.bytes)); err != nil {
			return err
		}
		if again.bytes != out.bytes || again.sum != out.sum {
			return finalError{errors.New("the download broke off, and has changed since: fetch it again")}
		}
		_, err := io.Copy(out, body)
		return err
	})
}

// tally counts and sums what is written.
type tally struct {
	w     io.Writer
	bytes int64
	sum   uint32
}

func (t *tally) Write(p []byte) (int, error) {
	n, err := t.w.Write(p)
	t.bytes, t.sum = t.bytes+int64(n), crc32.Update(t.sum, crc32.IEEETable, p[:n])
	if err != nil {
		return n, finalError{err}
	}
	return n, nil
}
