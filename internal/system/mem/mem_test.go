package mem

import (
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/system/mem/huge"
)

// The pages are faulted in by another goroutine while they are being written.
func TestPreparingPagesChangesNoContents(t *testing.T) {
	const n = 5*huge.Page/8 + 3
	made, grown := Make[int](n), Room[int](n)
	if len(made) != n || slices.Max(made) != 0 || len(grown) != 0 || cap(grown) != n {
		t.Fatalf("Make gave %d elements, and Room %d of %d", len(made), len(grown), cap(grown))
	}
	for i := range n + 10 {
		if grown = Append(grown, i); i < n {
			made[n-1-i] = n - 1 - i
		}
	}
	for i, x := range grown {
		if x != i || (i < n && made[i] != i) {
			t.Fatalf("element %d has changed", i)
		}
	}
}

func TestEmptyArrays(t *testing.T) {
	if s := Append(Append(Room[int](0)), Make[int](0)...); len(s) != 0 {
		t.Errorf("got %v", s)
	}
	if s := Append(nil, 7); !slices.Equal(s, []int{7}) {
		t.Errorf("got %v", s)
	}
}
