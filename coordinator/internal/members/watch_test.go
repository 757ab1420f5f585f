package members

import (
	"testing"
	"time"
)

func TestLeaseIsCountedInBeats(t *testing.T) {
	s := &sighting{heard: time.Now().Add(-time.Hour)} // as after a pause of the watcher's own
	probes := 0
	for beats := 0; !s.silent(); beats++ {
		if s.due(true) {
			probes++
		}
		if s.silent() != (beats == leaseBeats) {
			t.Fatalf("%d beats after the probe, silent = %v", beats, s.silent())
		}
	}
	if probes != 1 {
		t.Errorf("%d probes are out at once", probes)
	}
}

func TestOthersAreOnlyGlancedAt(t *testing.T) {
	now := time.Now()
	for name, c := range map[string]struct {
		sighting
		due bool
	}{
		"new":           {sighting{}, true},
		"just seen":     {sighting{probed: now}, false},
		"long ago":      {sighting{probed: now.Add(-2 * glancePause)}, true},
		"asked about":   {sighting{probed: now, asked: now}, true},
		"left in doubt": {sighting{probed: now, unanswered: 1}, true},
	} {
		if got := c.sighting.due(false); got != c.due {
			t.Errorf("%s: due = %v", name, got)
		}
	}
}
