package peer

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	// maxCallBytes bounds a call's request and its reply. Files are streamed, and have their own limit.
	maxCallBytes  = 4 << 20
	maxErrorBytes = 4 << 10
	// largeBody is the size from which a body waits for the other side to ask for it.
	largeBody = 1 << 20
)

// calls are HTTP requests, in whose URL the host is the address in hexadecimal.
type calls struct {
	mux    *http.ServeMux
	server *http.Server
	client *http.Client
}

func (n *Network) setUpCalls() {
	n.mux = http.NewServeMux()
	n.server = &http.Server{
		Handler: n.mux, ReadHeaderTimeout: time.Minute, IdleTimeout: time.Minute,
		ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelDebug),
	}
	n.client = &http.Client{Transport: &http.Transport{
		MaxIdleConnsPerHost: 64, IdleConnTimeout: 30 * time.Second, ExpectContinueTimeout: time.Minute, DisableCompression: true,
		DialContext: func(ctx context.Context, _, hostPort string) (net.Conn, error) {
			host, _, _ := strings.Cut(hostPort, ":")
			address, err := hex.DecodeString(host)
			if err != nil {
				return nil, err
			}
			return n.dial(ctx, Address(address), callService)
		},
	}}
}

// Refusal is an answer other than success. Any other error means that the call may not have arrived.
type Refusal struct {
	Status  int
	Message string
}

func (r *Refusal) Error() string { return r.Message }

// HandleStream serves the requests that match a pattern of http.ServeMux.
func (n *Network) HandleStream(pattern string, handler http.HandlerFunc) {
	n.mux.Handle(pattern, handler)
}

// Stream sends size bytes of body, which may be nil, and returns the reply's body.
func (n *Network) Stream(ctx context.Context, to Address, method, path string, body io.Reader, size int64) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+hex.EncodeToString([]byte(to))+path, body)
	if err != nil {
		return nil, err
	}
	if request.ContentLength = size; size >= largeBody {
		request.Header.Set("Expect", "100-continue")
	}
	reply, err := n.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, failed.Err
	}
	if reply.StatusCode != http.StatusOK {
		defer reply.Body.Close()
		message, _ := io.ReadAll(io.LimitReader(reply.Body, maxErrorBytes))
		return nil, &Refusal{reply.StatusCode, strings.TrimSpace(string(message))}
	}
	return reply.Body, nil
}

// Method is the path of a call that takes and returns JSON.
type Method[Request, Reply any] string

// Handle serves the method.
func (m Method[Request, Reply]) Handle(n *Network, serve func(context.Context, Request) (Reply, error)) {
	n.HandleStream("POST "+string(m), func(w http.ResponseWriter, r *http.Request) {
		var request Request
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxCallBytes))
		if err = errors.Join(err, json.Unmarshal(body, &request)); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		reply, err := serve(r.Context(), request)
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_ = json.NewEncoder(w).Encode(reply) // the caller sees the failure
	})
}

// Call calls the method on a coordinator.
func (m Method[Request, Reply]) Call(ctx context.Context, n *Network, to Address, request Request) (reply Reply, err error) {
	data, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	body, err := n.Stream(ctx, to, http.MethodPost, string(m), bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return reply, err
	}
	defer body.Close()
	if data, err = io.ReadAll(io.LimitReader(body, maxCallBytes)); err != nil {
		return reply, err
	}
	err = json.Unmarshal(data, &reply)
	return reply, err
}
