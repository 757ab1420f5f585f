package pricing

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/protocol"
)

// share is one worker's part in one job. The job's lock guards all but the atomic counters.
type share struct {
	id    string
	hello protocol.Hello
	// vouches is true if the worker is trusted to solve, and so to share the check.
	vouches bool

	// Only a share that is live, has answered the offer and is neither resting nor barred gets work.
	live, answered, barred bool
	offered                time.Time
	restUntil              time.Time
	rest                   time.Duration
	credit                 time.Duration
	// remark is the latest reason for taking work from it.
	remark string

	room  int64
	ready []bool // by segment: it says that it has it
	holds int    // counts those
	lease []int
	// lacking counts the leased segments that are not ready, and loaded is when that last fell.
	lacking int
	loaded  time.Time
	fetches []int // the segments or blocks that it has asked for and has yet to be sent
	blocks  int   // counts those that it has asked for

	base  *sweep.Prices // the last prices that it is known to have
	ask   *ask          // what it is pricing now
	speed float64       // in arcs a second, round trip included; 0 until measured

	mostArcs, arcsPriced, candidates, bytesFrom int64
	entered, bytesTo                            atomic.Int64
}

func (s *share) active() bool {
	return s.live && s.answered && !s.barred && s.restUntil.IsZero()
}

func (s *share) setLease(lease []int) {
	if s.lacking == 0 {
		s.loaded = time.Now()
	}
	s.lease, s.lacking = lease, s.countLacking(lease)
}

func (s *share) countLacking(lease []int) (lacking int) {
	for _, i := range lease {
		if !s.ready[i] {
			lacking++
		}
	}
	return lacking
}

func (s *share) setHolding(h *protocol.Holding) {
	clear(s.ready)
	s.holds = 0
	for _, i := range h.Ready {
		if i < len(s.ready) {
			s.ready[i], s.holds = true, s.holds+1
		}
	}
	lacking := s.countLacking(s.lease)
	if lacking < s.lacking || s.lacking == 0 || h.Building {
		s.loaded = time.Now()
	}
	s.answered, s.room, s.lacking = true, max(0, h.Room), lacking
}

// queue adds the leased segments among those that the worker asks for.
func (s *share) queue(segments []int) {
	for _, i := range segments {
		if _, leased := slices.BinarySearch(s.lease, i); leased && !slices.Contains(s.fetches, i) {
			s.fetches = append(s.fetches, i)
		}
	}
}

// queueBlocks adds blocks of coordinates, of which there are count, if the worker has a lease. Asking for them shows
// that it is loading, as long as it has not asked for all many times over.
func (s *share) queueBlocks(blocks []int, count int) {
	const mostCopies = 4
	for _, i := range blocks {
		if i < count && s.lease != nil && s.blocks < mostCopies*count && !slices.Contains(s.fetches, i) {
			s.fetches, s.blocks, s.loaded = append(s.fetches, i), s.blocks+1, time.Now()
		}
	}
}

func (s *share) report() client.WorkerShare {
	return client.WorkerShare{
		ID: s.id, Arcs: s.mostArcs, ArcsPriced: s.arcsPriced, CandidatesSent: s.candidates,
		CandidatesEntered: s.entered.Load(), BytesSent: s.bytesFrom, BytesReceived: s.bytesTo.Load(),
	}
}
