package client

import (
	"context"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/gainflow/gainflow/pkg/solver"
)

// DefaultRetries is how many attempts a job may lose, unless it says otherwise.
const DefaultRetries = 5

// Source is a file to upload.
type Source struct {
	// Name appears in the reader's messages, and hints at the format.
	Name string
	// Open returns the content from its start. It is called again each time that the upload is.
	Open func() (io.ReadCloser, error)
}

// File returns the file at path as a Source.
func File(path string) Source {
	return Source{filepath.Base(path), func() (io.ReadCloser, error) { return os.Open(path) }}
}

// SubmitOptions are a job's settings. The zero value is the default.
type SubmitOptions struct {
	// Name defaults to the name of the problem's file.
	Name string
	// Batch labels jobs that belong together.
	Batch string
	// Priority puts the job before those with a lower one.
	Priority int
	// Retries is how many attempts may be lost with their coordinators. It defaults to DefaultRetries.
	Retries *int
	// Key makes a repeat return the first call's job, even from another process. It defaults to a random one.
	Key string

	// Format overrides what the content and the name suggest.
	Format  string
	Pricing Pricing
	// WarmStart is an earlier solution as JSON.
	WarmStart *Source

	// The rest are as in solver.Options. The time limit counts the time spent solving, over all attempts.
	Engine     solver.Engine
	Threads    int
	Scan       solver.Scan
	Penalty    solver.Penalty
	TimeLimit  time.Duration
	NoPresolve bool
	Relax      bool
	TimePhases bool
}

// parameters is a query that leaves out the defaults.
type parameters url.Values

func (p parameters) text(name, value string) {
	if value != "" {
		p[name] = []string{value}
	}
}

func (p parameters) number(name string, value int) {
	if value != 0 {
		p.text(name, strconv.Itoa(value))
	}
}

func (p parameters) flag(name string, value bool) {
	if value {
		p.text(name, "true")
	}
}

func (o *SubmitOptions) query() url.Values {
	p := parameters{}
	p.text("name", o.Name)
	p.text("batch", o.Batch)
	p.number("priority", o.Priority)
	if o.Retries != nil {
		p.text("retries", strconv.Itoa(*o.Retries))
	}
	p.text("format", o.Format)
	p.text("pricing", string(o.Pricing))
	p.text("engine", string(o.Engine))
	p.number("threads", o.Threads)
	p.text("scan", string(o.Scan))
	p.text("penalty", string(o.Penalty))
	if o.TimeLimit != 0 {
		p.text("time_limit", o.TimeLimit.String())
	}
	p.flag("no_presolve", o.NoPresolve)
	p.flag("relax", o.Relax)
	p.flag("time_phases", o.TimePhases)
	return url.Values(p)
}

// Submit uploads a problem as a stream. When it returns, the job and its files are on the disks of a majority of
// the voters. A problem that cannot be read gives an *Error with the reader's message.
func (c *Client) Submit(ctx context.Context, problem Source, options SubmitOptions) (*Job, error) {
	req := change(http.MethodPost, "/v1/jobs")
	if req.query = options.query(); options.Key != "" {
		req.key = options.Key
	}
	req.body = func() (io.ReadCloser, string) {
		content, w := io.Pipe()
		form := multipart.NewWriter(w)
		go func() { w.CloseWithError(writeForm(form, problem, options.WarmStart)) }()
		return content, form.FormDataContentType()
	}
	return fetch[Job](ctx, c, req)
}

// writeForm's errors reach the request only if they are the source's: the others mean that the request has ended.
func writeForm(form *multipart.Writer, problem Source, warmStart *Source) error {
	if warmStart != nil {
		if err := writePart(form, "warm_start", *warmStart); err != nil {
			return finalError{err}
		}
	}
	if err := writePart(form, "problem", problem); err != nil {
		return finalError{err}
	}
	return form.Close()
}

func writePart(form *multipart.Writer, field string, source Source) error {
	content, err := source.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	part, err := form.CreateFormFile(field, source.Name)
	if err == nil {
		_, err = io.Copy(part, content)
	}
	return err
}
