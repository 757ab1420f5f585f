package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	// A request may take any time. While it does, its server is probed every probeEvery, and must answer in probeTimeout.
	probeEvery   = time.Second
	probeTimeout = 3 * time.Second
	// firstPatience is short so that a wrong address is reported soon, but lets a coordinator that was just started come up.
	firstPatience = 3 * time.Second
	laterPatience = time.Minute
	retryPause    = 100 * time.Millisecond
	maxErrorBytes = 64 << 10
)

var errSilent = errors.New("it has stopped answering")

// request is a call that can be sent any number of times.
type request struct {
	method, path string
	query        url.Values
	key          string
	// body returns the content from its start.
	body func() (content io.ReadCloser, contentType string)
}

// finalError is a failure that another try would not mend.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// busyError is the refusal of a coordinator that is sound, and will serve the request once it has the memory.
type busyError struct{ error }

func (e busyError) Unwrap() error { return e.error }

// fetch sends a request and decodes its JSON reply.
func fetch[T any](ctx context.Context, c *Client, req request) (*T, error) {
	var reply *T
	err := c.do(ctx, req, func(body io.Reader) error {
		reply = new(T)
		return errors.Join(json.NewDecoder(body).Decode(reply), discard(body))
	})
	if err != nil {
		return nil, err
	}
	return reply, nil
}

// discard reads a reply to its end, which frees its connection for the next request.
func discard(body io.Reader) error {
	_, err := io.Copy(io.Discard, io.LimitReader(body, maxErrorBytes))
	return err
}

// do sends the request to one server after another until read has consumed a successful reply.
func (c *Client) do(ctx context.Context, req request, read func(io.Reader) error) error {
	var firstFailure time.Time
	var cause error
	for tries := 1; ; tries++ {
		server := c.first()
		err := c.try(ctx, server, req, read)
		if ctx.Err() != nil && err != nil {
			return context.Cause(ctx)
		}
		if !c.worthRetrying(err, tries) {
			return err
		}
		c.demote(server)
		if tries == 1 || (req.method == http.MethodGet && errors.As(err, new(busyError))) {
			firstFailure = time.Now()
		}
		if !errors.As(cause, new(*Error)) || errors.As(err, new(*Error)) { // a coordinator's own words say most
			cause = fmt.Errorf("%s: %w", server, err)
		}
		if c.outOfPatience(firstFailure, tries) {
			return fmt.Errorf("%w: %w", ErrUnavailable, cause)
		}
		select {
		case <-time.After(min(time.Duration(tries-1)*retryPause/4, retryPause)):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (c *Client) outOfPatience(since time.Time, tries int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	patience := firstPatience
	if c.reached {
		patience = laterPatience
	}
	return tries >= len(c.servers) && time.Since(since) >= cmp.Or(c.patience, patience)
}

func (c *Client) worthRetrying(err error, tries int) bool {
	refusal, refused := errors.AsType[*Error](err)
	if !refused {
		return err != nil && !errors.As(err, new(finalError))
	}
	switch refusal.StatusCode {
	case http.StatusMisdirectedRequest, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	case http.StatusInsufficientStorage: // another coordinator may have room, on its disk or in its memory
		c.mu.Lock()
		defer c.mu.Unlock()
		return tries < len(c.servers)
	}
	return false
}

func (c *Client) try(ctx context.Context, server string, req request, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer time.AfterFunc(probeEvery, func() { c.watch(ctx, server, cancel) }).Stop()

	target := c.scheme + "://" + server + req.path
	if len(req.query) > 0 {
		target += "?" + req.query.Encode()
	}
	out, err := http.NewRequestWithContext(ctx, req.method, target, nil)
	if err != nil {
		return finalError{err}
	}
	if req.key != "" {
		out.Header.Set("Idempotency-Key", req.key)
	}
	if cluster := c.cluster.Load(); cluster != nil {
		out.Header.Set("Gainflow-Cluster", *cluster)
	}
	if req.body != nil {
		content, contentType := req.body()
		out.Body = content
		out.Header.Set("Content-Type", contentType)
	}
	reply, err := c.http.Do(out)
	if err != nil {
		if errors.Is(context.Cause(ctx), errSilent) {
			return errSilent
		}
		return explain(server, err)
	}
	defer reply.Body.Close()
	if cluster := reply.Header.Get("Gainflow-Cluster"); cluster != "" {
		c.cluster.CompareAndSwap(nil, &cluster)
	}
	c.learn(strings.Split(reply.Header.Get("Gainflow-Coordinators"), ","))
	if reply.StatusCode >= http.StatusMultipleChoices {
		return refusal(server, reply)
	}
	return read(reply.Body)
}

// watch ends a request whose server is paused or cut off, which TCP would take minutes to notice.
func (c *Client) watch(ctx context.Context, server string, cancel context.CancelCauseFunc) {
	for c.alive(ctx, server) {
		select {
		case <-time.After(probeEvery):
		case <-ctx.Done():
			return
		}
	}
	cancel(errSilent)
}

func (c *Client) alive(ctx context.Context, server string) bool {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	probe, err := http.NewRequestWithContext(ctx, http.MethodGet, c.scheme+"://"+server+"/healthz", nil)
	if err != nil {
		return false
	}
	reply, err := c.http.Do(probe)
	if err != nil {
		return false
	}
	defer reply.Body.Close()
	return discard(reply.Body) == nil
}

// explain strips the URL from a transport's error, and marks those that come from the wrong credentials as final.
func explain(server string, err error) error {
	var wrapped *url.Error
	if errors.As(err, &wrapped) {
		err = wrapped.Err
	}
	switch {
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return finalError{fmt.Errorf("%s is not of the cluster that these credentials are for: %w", server, err)}
	case errors.Is(err, http.ErrSchemeMismatch):
		return finalError{fmt.Errorf("%s runs without credentials, but credentials were given", server)}
	}
	return err
}

func refusal(server string, reply *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(reply.Body, maxErrorBytes))
	refused := &Error{StatusCode: reply.StatusCode}
	switch {
	case json.Unmarshal(body, refused) == nil && refused.Message != "":
	case strings.Contains(string(body), "HTTP request to an HTTPS server"):
		refused.Message = server + " needs credentials: give --credentials or set GAINFLOW_CREDENTIALS"
	default:
		refused.Message = server + " answered " + reply.Status
	}
	if reply.StatusCode == http.StatusServiceUnavailable && reply.Header.Get("Retry-After") != "" {
		return busyError{refused}
	}
	return refused
}
