package client_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// The coordinator's tests run this package against real clusters. These are the failures that those cannot time.

func dial(t *testing.T, patience time.Duration, handlers ...http.HandlerFunc) *client.Client {
	t.Helper()
	config := client.Config{Patience: patience}
	for _, handler := range handlers {
		config.Servers = append(config.Servers, serve(t, handler))
	}
	c, err := client.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func text(content string) client.Source {
	return client.Source{Name: "model", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }}
}

func TestSubmitIsRepeatedWholeAndUnderOneKey(t *testing.T) {
	seen := make(chan string, 4)
	record := func(then http.HandlerFunc) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodGet { // the probe of a request that is slow
				return
			}
			file, _, err := r.FormFile("problem")
			if err != nil {
				t.Error(err)
				return
			}
			content, _ := io.ReadAll(file)
			seen <- string(content) + " " + r.URL.RawQuery + " " + r.Header.Get("Idempotency-Key")
			then(w, r)
		}
	}
	loseReply := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	c := dial(t, 0, record(loseReply), record(answer(503, "")), record(answer(507, "")), record(answer(201, `{"id":"7"}`)))
	job, err := c.Submit(t.Context(), text("content"), client.SubmitOptions{Retries: new(0)})
	if err != nil || job.ID != "7" {
		t.Fatal(job, err)
	}
	first := <-seen
	for range 3 {
		if again := <-seen; again != first || !strings.HasPrefix(first, "content retries=0 ") || strings.HasSuffix(first, " ") {
			t.Errorf("sent %q, then %q", first, again)
		}
	}
}

func TestABatchKeepsItsKeyWhenItIsRangedOverAgain(t *testing.T) {
	c := dial(t, 0, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		fmt.Fprintf(w, `{"files":[{"job":{"id":%q}}]}`, r.Header.Get("Idempotency-Key"))
	})
	batch := c.SubmitAll(t.Context(), []client.Source{text("content")}, client.SubmitOptions{Key: "mine"})
	for range 2 {
		for job, err := range batch {
			if err != nil || job.ID != "mine/0" {
				t.Errorf("got %+v, %v", job, err)
			}
		}
	}
}

func TestWaitLeavesAPausedCoordinatorForOneItHasLearnt(t *testing.T) {
	t.Parallel()
	other := serve(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"state":"done","name":%q}`, r.Header.Get("Gainflow-Cluster"))
	})
	var paused atomic.Bool
	c := dial(t, 0, func(w http.ResponseWriter, r *http.Request) {
		if paused.Swap(true) {
			<-r.Context().Done()
		}
		w.Header().Set("Gainflow-Cluster", "ours")
		w.Header().Set("Gainflow-Coordinators", other)
		fmt.Fprint(w, `{"state":"running"}`)
	})
	followed := 0
	job, err := c.Wait(t.Context(), "1", func(*client.Job) { followed++ })
	if err != nil || job.State != client.Done || job.Name != "ours" || followed != 1 {
		t.Errorf("after %d glimpses: %+v, %v", followed, job, err)
	}
}

func TestBrokenDownloadGoesOnOnlyIfUnchanged(t *testing.T) {
	breakOff := func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "first half")
		_ = http.NewResponseController(w).Flush()
		panic(http.ErrAbortHandler)
	}
	for whole, same := range map[string]bool{"first half, second half": true, "FIRST half, second half": false, "first": false} {
		var got bytes.Buffer
		err := dial(t, 0, breakOff, answer(200, whole)).Result(t.Context(), "1", &got, client.ResultOptions{})
		if (err == nil) != same || (same && got.String() != whole) {
			t.Errorf("%q gives %q, %v", whole, &got, err)
		}
	}
}

func TestErrorsThatAreNotRetried(t *testing.T) {
	never := func(http.ResponseWriter, *http.Request) { t.Error("the request was repeated") }
	_, err := dial(t, 0, answer(404, `{"error":"no such job"}`), never).Job(t.Context(), "1")
	if refusal, ok := errors.AsType[*client.Error](err); !ok || *refusal != (client.Error{StatusCode: 404, Message: "no such job"}) {
		t.Errorf("a refusal gives %#v", err)
	}
	unreadable := client.Source{Open: func() (io.ReadCloser, error) { return io.NopCloser(iotest.ErrReader(fs.ErrPermission)), nil }}
	drain := func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }
	if _, err = dial(t, 0, drain, never).Submit(t.Context(), unreadable, client.SubmitOptions{}); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("a source that cannot be read gives %v", err)
	}
	_, err = dial(t, time.Millisecond, answer(503, `{"error":"no quorum"}`)).Job(t.Context(), "1")
	if !errors.Is(err, client.ErrUnavailable) || !strings.Contains(err.Error(), "no quorum") {
		t.Errorf("the end of patience gives %v", err)
	}
	for _, server := range []string{"", "host:port", "http://host/path", "user:secret@host"} {
		if _, err := client.New(client.Config{Servers: []string{server}}); err == nil {
			t.Errorf("%q is taken for an address", server)
		}
	}
}

func TestUploadFailsOverFromTheOnlyAddressGiven(t *testing.T) {
	other := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		fmt.Fprint(w, `{"id":"7"}`)
	})
	c := dial(t, 0, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			panic(http.ErrAbortHandler) // it dies before any reply
		}
		w.Header().Set("Gainflow-Coordinators", other)
	})
	if job, err := c.Submit(t.Context(), text("content"), client.SubmitOptions{}); err != nil || job.ID != "7" {
		t.Error(job, err)
	}
}
