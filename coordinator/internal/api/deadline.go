package api

import (
	"errors"
	"io"
	"net/http"
	"time"
)

// A request's body, and its reply, may each keep the coordinator waiting for a grace time, and for as long again as the
// bytes that have moved would take at slowestLink. Time that the coordinator spends on the request does not count.
const (
	// smallGrace is for a body of at most smallBody, such as a form of the page's, and for one that nobody reads.
	smallGrace  = 10 * time.Second
	smallBody   = 4 << 10
	grace       = time.Minute
	slowestLink = 8 << 10 // bytes a second
)

// allowance is how long one direction of a request may still keep the coordinator waiting.
type allowance struct {
	moved         int64
	grace, waited time.Duration
}

// move runs a read or a write, which may not stand still for longer than grace, whatever it has earned.
func (a *allowance) move(setDeadline func(time.Time) error, transfer func() (int, error)) (int, error) {
	began := time.Now()
	earned := time.Duration(a.moved/slowestLink) * time.Second
	_ = setDeadline(began.Add(min(a.grace, a.grace+earned-a.waited))) // a recorder has no deadlines
	n, err := transfer()
	a.moved, a.waited = a.moved+int64(n), a.waited+time.Since(began)
	return n, err
}

type timedBody struct {
	io.ReadCloser
	control *http.ResponseController
	allowance
	// end is the error that ended the body. From then on the server reads the connection, to see the caller leave, and a
	// deadline would cancel the request.
	end error
}

func (b *timedBody) Read(p []byte) (n int, err error) {
	if b.end != nil {
		return 0, b.end
	}
	n, b.end = b.move(b.control.SetReadDeadline, func() (int, error) { return b.ReadCloser.Read(p) })
	return n, b.end
}

type timedReply struct {
	http.ResponseWriter
	control *http.ResponseController
	allowance
}

// Write sends a long p in pieces, so that a slow reader earns its time as it goes.
func (w *timedReply) Write(p []byte) (written int, err error) {
	const piece = 64 << 10
	for first := true; err == nil && (first || written < len(p)); first = false {
		part := p[written:min(written+piece, len(p))]
		var n int
		n, err = w.move(w.control.SetWriteDeadline, func() (int, error) { return w.ResponseWriter.Write(part) })
		written += n
	}
	return written, err
}

// Unwrap is for http.ResponseController.
func (w *timedReply) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// withDeadlines bounds every wait for the caller. finish must be called when the handler returns.
func withDeadlines(w http.ResponseWriter, r *http.Request) (_ http.ResponseWriter, _ *http.Request, finish func()) {
	control := http.NewResponseController(w)
	body := &timedBody{ReadCloser: r.Body, control: control, allowance: allowance{grace: grace}, end: io.EOF}
	if r.ContentLength > 0 && r.ContentLength <= smallBody {
		body.grace = smallGrace
	}
	if r.Body != http.NoBody {
		// The server reads what is left of a body before it replies, also if the handler has read none.
		_ = control.SetReadDeadline(time.Now().Add(smallGrace))
		r = r.WithContext(r.Context()) // the server looks at the body of its own copy
		r.Body, body.end = body, nil
	}
	return &timedReply{w, control, allowance{grace: grace}}, r, func() {
		if body.end == nil {
			_ = control.SetReadDeadline(time.Now().Add(smallGrace))
		} else if !errors.Is(body.end, io.EOF) {
			_ = control.SetReadDeadline(time.Now())
		}
		_ = control.SetWriteDeadline(time.Now().Add(2 * smallGrace))
	}
}
