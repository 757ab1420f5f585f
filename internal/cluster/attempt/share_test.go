package attempt

import (
	"testing"
	"time"
)

func TestSlowScenariosRunOneAtATime(t *testing.T) {
	for _, c := range []struct {
		left           int
		timeLeft, each time.Duration
		want           int
	}{
		{3, maxTurn, 0, 1},
		{3, maxTurn, time.Minute, 1},
		{3, -time.Minute, time.Second, 1},
		{100, 5 * time.Second, 100 * time.Millisecond, 50},
		{60, 5 * time.Second, 100 * time.Millisecond, 60},
		{2, maxTurn, time.Microsecond, 2},
	} {
		if got := runLength(1, c.left, c.timeLeft, c.each); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}
