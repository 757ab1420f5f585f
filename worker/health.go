package worker

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// serveHealth answers /healthz while the process lives, and /readyz while ready returns nil.
func serveHealth(address string, ready func() error) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen for health checks: %w", err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := ready(); err != nil {
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(http.StatusServiceUnavailable)
			_ = json.NewEncoder(w).Encode(client.Error{Message: err.Error()}) // the caller is gone
			return
		}
		fmt.Fprintln(w, "ok")
	})
	const patience = 5 * time.Second
	server := &http.Server{Handler: mux, ReadTimeout: patience, WriteTimeout: patience, MaxHeaderBytes: maxErrorBytes}
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) }) // it returns when it is closed
	return func() {
		server.Close()
		serving.Wait()
	}, nil
}

// ready returns why the worker cannot be given work, or nil.
func (s *session) ready() error {
	switch conn := s.connected.Load(); {
	case conn == nil || !conn.IsConnected():
		return errors.New("this worker is not connected to its cluster")
	case s.solving.Slots > 0 && !s.enlisted.Load():
		return errors.New("this worker is not given jobs: it is joining or leaving, or the coordinators are of another release")
	}
	return nil
}
