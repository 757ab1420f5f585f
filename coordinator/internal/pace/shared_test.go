package pace

import (
	"context"
	"errors"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestLateCallersShareTheNextRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		runs := 0
		shared := Shared[int]{Run: func() (int, error) {
			runs++
			time.Sleep(time.Second)
			return runs, nil
		}}
		var callers sync.WaitGroup
		call := func(want int) {
			callers.Go(func() {
				if got, err := shared.Do(t.Context()); got != want || err != nil {
					t.Errorf("a caller got run %d (%v), want %d", got, err, want)
				}
			})
		}
		call(1)
		synctest.Wait()
		for range 10 {
			call(2)
		}
		impatient, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := shared.Do(impatient); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled caller got %v", err)
		}
		callers.Wait()
	})
}
