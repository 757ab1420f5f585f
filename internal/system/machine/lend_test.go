package machine

import (
	"runtime/debug"
	"testing"
)

func TestLendingLowersTheCollectorsLimitForAWhile(t *testing.T) {
	const limit = 1 << 40
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	first, second := Lend(100, limit), Lend(20, limit)
	first()
	during := debug.SetMemoryLimit(-1)
	if second(); during != limit-20 || debug.SetMemoryLimit(-1) != limit {
		t.Errorf("the limit was %d, and is %d", during, debug.SetMemoryLimit(-1))
	}
}
