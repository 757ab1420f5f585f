package budget_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gainflow/gainflow/internal/system/budget"
)

func borrow(t *testing.T, b *budget.Budget, least, most, want int64, wantErr error) func() {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	got, release, err := b.Borrow(ctx, least, most)
	if got != want || !errors.Is(err, wantErr) {
		t.Fatalf("borrowing %d to %d gives %d, %v; want %d, %v", least, most, got, err, want, wantErr)
	}
	return release
}

func TestBorrowersGetWhatClaimsLeave(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := budget.New(100)
		borrow(t, b, 101, 101, 0, budget.ErrTooLarge)
		unclaim, _ := b.Claim(t.Context(), 60)
		borrow(t, b, 50, 50, 0, budget.ErrBusy)
		release := borrow(t, b, 10, 1000, 40, nil)
		borrow(t, b, 1, 1, 0, budget.ErrBusy)
		release()
		release()
		if unclaim(); b.Free() != 100 {
			t.Errorf("%d are free", b.Free())
		}
	})
}

func TestAClaimGoesBeforeBorrowersAndCaches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := budget.New(100)
		b.WhenShort(borrow(t, b, 30, 30, 30, nil))
		release, claimed := borrow(t, b, 30, 30, 30, nil), false
		go func() {
			_, err := b.Claim(t.Context(), 90)
			claimed = err == nil
		}()
		synctest.Wait()
		if borrow(t, b, 20, 20, 0, budget.ErrBusy); claimed {
			t.Fatal("the claim went past the total")
		}
		release()
		if synctest.Wait(); !claimed {
			t.Error("the claim still waits")
		}
	})
}
