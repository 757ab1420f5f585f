package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"iter"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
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
	Name string `query:"name"`
	// Batch labels jobs that belong together.
	Batch string `query:"batch"`
	// Priority puts the job before those with a lower one.
	Priority int `query:"priority"`
	// Retries is how many attempts may be lost with their coordinators. It defaults to DefaultRetries.
	Retries *int `query:"retries"`
	// Key makes a repeat return the first call's job, even from another process. It defaults to a random one.
	Key string

	Pricing Pricing `query:"pricing"`
	// WarmStart is an earlier solution as JSON.
	WarmStart *Source
	// Scenarios is a table of changes, which makes the job a study: the problem is solved once for each scenario.
	// Watch is a table of the arcs and nodes to report for each. KeepSolutions stores each one's whole solution too.
	Scenarios, Watch *Source
	KeepSolutions    bool `query:"keep_solutions"`

	// These are as in format.ReadOptions.
	Format          string  `query:"format"`
	Encoding        string  `query:"encoding"`
	Decimal         string  `query:"decimal"`
	Sense           string  `query:"sense"`
	Columns         string  `query:"column,lines"`
	Metric          string  `query:"metric"`
	LossPerDistance float64 `query:"loss_per_distance"`
	MaxDistance     float64 `query:"max_distance"`
	SupplyAtMost    bool    `query:"supply_at_most"`

	// The rest are as in solver.Options. The time limit counts the time spent solving, over all attempts.
	Engine     solver.Engine  `query:"engine"`
	Threads    int            `query:"threads"`
	Scan       solver.Scan    `query:"scan"`
	Penalty    solver.Penalty `query:"penalty"`
	TimeLimit  time.Duration  `query:"time_limit"`
	NoPresolve bool           `query:"no_presolve"`
	Relax      bool           `query:"relax"`
	TimePhases bool           `query:"time_phases"`
	Tolerance  float64        `query:"tolerance"`
	Repeatable bool           `query:"repeatable"`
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

// query has a parameter for each tagged field that is set, or for each of its lines.
func (o *SubmitOptions) query() url.Values {
	query := url.Values{}
	for field, value := range reflect.ValueOf(*o).Fields() {
		switch name, lines := strings.CutSuffix(field.Tag.Get("query"), ",lines"); {
		case name == "" || value.IsZero():
		case lines:
			query[name] = strings.FieldsFunc(value.String(), func(r rune) bool { return r == '\n' })
		default:
			query.Set(name, fmt.Sprint(reflect.Indirect(value)))
		}
	}
	return query
}

// Submit uploads a problem as a stream. When it returns, the job and its files are on the disks of a majority of
// the voters. A problem that cannot be read gives an *Error with the reader's message.
func (c *Client) Submit(ctx context.Context, problem Source, options SubmitOptions) (*Job, error) {
	return upload[Job](ctx, c, "/v1/jobs", options, func(f *form) error { return f.add("problem", &problem) })
}

// A request of SubmitAll takes no more files past either of these, which bound what a failover has to send again.
const (
	filesPerRequest = 256
	bytesPerRequest = 32 << 20
)

// SubmitAll queues several problems, far faster than one at a time, under ids that rise in their order. It yields a
// job or an error for each in turn. A problem that is refused does not stop the rest, but the caller may.
func (c *Client) SubmitAll(ctx context.Context, problems []Source, options SubmitOptions) iter.Seq2[*Job, error] {
	return func(yield func(*Job, error) bool) {
		key, part := cmp.Or(options.Key, rand.Text()), options
		for next := 0; next < len(problems); {
			part.Key = key + "/" + strconv.Itoa(next)
			for _, entry := range c.submitSome(ctx, problems[next:min(len(problems), next+filesPerRequest)], part) {
				if next++; !yield(entry.Job, entry.failure()) {
					return
				}
			}
		}
	}
}

// batchEntry is what became of one file of a batch.
type batchEntry struct {
	Job        *Job   `json:"job"`
	Message    string `json:"error"`
	StatusCode int    `json:"status"`
	err        error
}

func (e batchEntry) failure() error {
	if e.Job != nil || e.err != nil {
		return e.err
	}
	return &Error{cmp.Or(e.StatusCode, http.StatusUnprocessableEntity), e.Message}
}

// sourceError is a failure to read the problem at this index.
type sourceError struct {
	error
	index int
}

func (e sourceError) Unwrap() error { return e.error }

// submitSome returns what became of the first few problems, and at least of the first.
func (c *Client) submitSome(ctx context.Context, problems []Source, options SubmitOptions) []batchEntry {
	type batchReply struct {
		Files []batchEntry `json:"files"`
	}
	reply, err := upload[batchReply](ctx, c, "/v1/batches", options, func(f *form) error {
		for i, before := 0, f.bytes; i < len(problems) && f.bytes-before < bytesPerRequest; i++ {
			if err := f.add("problem", &problems[i]); err != nil {
				return sourceError{err, i}
			}
		}
		return nil
	})
	if unread, ok := errors.AsType[sourceError](err); ok && unread.index > 0 {
		return c.submitSome(ctx, problems[:unread.index], options) // the same key finds those that were taken
	}
	if err == nil && (len(reply.Files) == 0 || len(reply.Files) > len(problems)) {
		err = fmt.Errorf("the coordinator answered for %d files", len(reply.Files))
	}
	if err != nil {
		return []batchEntry{{err: err}}
	}
	return reply.Files
}

// upload posts a form: the files among the options, and then what write adds.
func upload[T any](ctx context.Context, c *Client, path string, options SubmitOptions, write func(*form) error) (*T, error) {
	if err := c.meet(ctx); err != nil {
		return nil, err
	}
	req := change(http.MethodPost, path)
	if req.query, req.key = options.query(), cmp.Or(options.Key, req.key); options.Scenarios != nil {
		req.query.Set("study", "true") // so that release 1 refuses it, and does not take the table for a problem
	}
	req.body = func() (io.ReadCloser, string) {
		content, w := io.Pipe()
		f := &form{Writer: multipart.NewWriter(w)}
		go func() {
			// An error reaches the request only if it is a source's: the others mean that the request has ended.
			err := cmp.Or(f.add("warm_start", options.WarmStart), f.add("watch", options.Watch), f.add("scenarios", options.Scenarios))
			if err == nil {
				err = write(f)
			}
			if err != nil {
				w.CloseWithError(finalError{err})
				return
			}
			w.CloseWithError(f.Close())
		}()
		return content, f.FormDataContentType()
	}
	return fetch[T](ctx, c, req)
}

// form counts the bytes of its files.
type form struct {
	*multipart.Writer
	bytes int64
}

// add does nothing for a nil source.
func (f *form) add(field string, source *Source) error {
	if source == nil {
		return nil
	}
	content, err := source.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	part, err := f.CreateFormFile(field, source.Name)
	if err != nil {
		return err
	}
	copied, err := io.Copy(part, content)
	f.bytes += copied
	return err
}
