package cli

import (
	"io"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/study"
)

func TestTheBarsPaceLeavesOutEarlierWork(t *testing.T) {
	bar := newStudyBar(io.Discard, 2000)
	bar.set(study.Tally{Done: 400, Optimal: 400})
	const want = "[=====               ]  25%  500 of 2,000  2m30s left  10 a second  498 optimal, 2 infeasible"
	if got := bar.text(study.Tally{Done: 500, Optimal: 498, Infeasible: 2}, 10*time.Second); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
