package web

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

func ask(results *Results, id, part, query string) error {
	r := httptest.NewRequest(http.MethodGet, "/?"+query, nil)
	r.SetPathValue("id", id)
	r.SetPathValue("part", part)
	_, err := results.Answer(r)
	return err
}

func TestResultsStayOpenWhileTheyAreLookedAt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reads, open atomic.Int32
		life, end := context.WithCancel(t.Context())
		results := NewResults(life, func(_ context.Context, id string, use func(*format.Model, *network.Solution) error) error {
			if reads.Add(1); id == "lost" {
				return errors.ErrUnsupported
			}
			time.Sleep(time.Second)
			open.Add(1)
			defer open.Add(-1)
			return use(&format.Model{Network: &network.Network{}}, &network.Solution{Status: network.Limit})
		})
		expect := func(when string, wantReads, wantOpen int32) {
			t.Helper()
			if synctest.Wait(); reads.Load() != wantReads || open.Load() != wantOpen {
				t.Errorf("%s: %d reads and %d open, not %d and %d", when, reads.Load(), open.Load(), wantReads, wantOpen)
			}
		}

		var asking sync.WaitGroup
		for _, part := range []string{"overview", "arcs", "nodes"} {
			asking.Go(func() {
				if err := ask(results, "1", part, ""); err != nil {
					t.Error(err)
				}
			})
		}
		asking.Wait()
		expect("after three questions at once", 1, 1)
		for _, query := range []string{"offset=x", "limit=0", "show=some", "sort=name"} {
			time.Sleep(shelfIdle / 2)
			if refusal, ok := errors.AsType[*client.Error](ask(results, "1", "arcs", query)); !ok || refusal.StatusCode != http.StatusBadRequest {
				t.Errorf("%s gives %v", query, refusal)
			}
		}
		expect("while in use", 1, 1)
		time.Sleep(shelfIdle)
		expect("when idle", 1, 0)

		for range 2 {
			if err := ask(results, "lost", "arcs", ""); !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("a lost result gives %v", err)
			}
		}
		expect("after two failures", 3, 0)
		for id := range shelfRoom + 2 {
			if err := ask(results, strconv.Itoa(id), "arcs", ""); err != nil {
				t.Error(err)
			}
		}
		expect("after many", 3+shelfRoom+2, shelfRoom)
		end()
		results.Wait()
		expect("at the end", 3+shelfRoom+2, 0)
	})
}
