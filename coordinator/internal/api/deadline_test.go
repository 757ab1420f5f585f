package api

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// pipeListener hands a server one end of a pipe, which keeps the fake clock's time.
type pipeListener chan net.Conn

func (l pipeListener) Addr() net.Addr { return &net.TCPAddr{} }

func (l pipeListener) Close() error {
	close(l)
	return nil
}

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, open := <-l; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

// held returns for how long a caller keeps its connection, up to two hours.
func held(t *testing.T, handler http.HandlerFunc, call func(net.Conn)) (took time.Duration) {
	synctest.Test(t, func(*testing.T) {
		listener, closed := make(pipeListener), make(chan struct{})
		server := &http.Server{
			Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				w, r, finish := withDeadlines(w, r)
				defer finish()
				handler(w, r)
			}),
			IdleTimeout: time.Second,
			ConnState: func(_ net.Conn, state http.ConnState) {
				if state == http.StateClosed {
					close(closed)
				}
			},
		}
		go func() { _ = server.Serve(listener) }()
		far, near := net.Pipe()
		listener <- far
		began := time.Now()
		go call(near)
		select {
		case <-closed:
		case <-time.After(2 * time.Hour):
		}
		took = time.Since(began)
		near.Close()
		server.Close()
		time.Sleep(3 * time.Hour) // lets the caller finish
	})
	return took
}

func TestNoCallerHoldsAConnectionForEver(t *testing.T) {
	reads := func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }
	refuses := func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }
	pours := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 1<<20)) }
	sends := func(length, piece int, pause time.Duration) func(net.Conn) {
		return func(conn net.Conn) {
			go func() { _, _ = io.Copy(io.Discard, conn) }()
			_, err := fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n", length)
			for ; err == nil; time.Sleep(pause) {
				_, err = conn.Write(make([]byte, piece))
			}
		}
	}
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		call    func(net.Conn)
		most    time.Duration
	}{
		"half a form":          {reads, sends(100, 10, time.Hour), 12 * time.Second},
		"half a refused form":  {refuses, sends(100, 10, time.Hour), 12 * time.Second},
		"a trickle":            {reads, sends(1<<30, 1, time.Second), 62 * time.Second},
		"an upload that stops": {reads, sends(1<<30, 16<<20, time.Hour), 62 * time.Second},
		"a slow upload":        {reads, sends(1<<30, 8<<10, 30*time.Second), 3 * time.Minute},
		"a reply left unread":  {pours, func(conn net.Conn) { fmt.Fprint(conn, "GET / HTTP/1.1\r\nHost: x\r\n\r\n") }, 62 * time.Second},
	} {
		if took := held(t, c.handler, c.call); took > c.most {
			t.Errorf("%s holds it for %v", name, took)
		}
	}
}

func TestLongWorkIsNotCutShort(t *testing.T) {
	const piece, pieces = 64 << 10, 100
	var answer string
	held(t, func(w http.ResponseWriter, r *http.Request) {
		n, _ := io.Copy(io.Discard, r.Body)
		time.Sleep(time.Hour)
		fmt.Fprint(w, n, r.Context().Err())
	}, func(conn net.Conn) {
		fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n", piece*pieces)
		for range pieces {
			time.Sleep(5 * time.Second)
			fmt.Fprint(conn, strings.Repeat("x", piece))
		}
		if reply, err := http.ReadResponse(bufio.NewReader(conn), nil); err == nil {
			defer reply.Body.Close()
			body, _ := io.ReadAll(reply.Body)
			answer = string(body)
		}
	})
	if answer != fmt.Sprint(piece*pieces, nil) {
		t.Errorf("the answer is %q", answer)
	}
}
