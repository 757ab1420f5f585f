package worker

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// fetchWindow is how many bytes of segments may be on their way. It covers the round trip of a fast network,
	// yet duals do not queue for long behind them.
	fetchWindow = 8 << 20
	// fetchPatience is how long no segment may arrive before those on their way are taken for lost.
	fetchPatience = time.Second
	// reportEvery is how often a worker that is loading says what it has, so that it can price that meanwhile.
	reportEvery = 50 * time.Millisecond
	// usualPerNode sizes a job's sweeps until its first prices arrive.
	usualPerNode = 4
)

// job is one attempt that the worker serves.
type job struct {
	protocol.Job
	coordinator     string
	heard, reported time.Time
	nodes           int
	catalog         protocol.Catalog
	points          *points // nil unless the arcs are routes
	firsts          []int   // each segment's first arc, and then the number of arcs

	leased      []int // pinned in the cache, ascending
	leasedBytes int64
	wanted      []int        // leased, and neither cached nor asked for
	asked       map[int]bool // on their way
	progressed  time.Time    // when a segment last arrived, or the first was asked for
	refused     map[int]bool // arrived damaged

	prices   *sweep.Prices
	order    *order // the latest
	sweeping int    // counts the sweeps that have not ended
	overhead int64  // the memory for the duals and candidates
	// best belongs to the running sweep, which closes done when it ends.
	best   sweep.Best
	done   chan struct{}
	cancel context.CancelFunc
}

// accept takes up an offer, in place of any earlier attempt at the job.
func (w *worker) accept(m *protocol.Received) {
	if old := w.jobs[m.Job.ID]; old != nil {
		w.drop(old, "it was offered again")
	}
	offer := m.Offer
	odd := func(e protocol.CatalogEntry) bool { return e.Arcs == 0 || e.Arcs > gfn.SegmentArcs }
	if offer.Nodes < 0 || offer.Nodes > protocol.MaxNodes || slices.ContainsFunc(offer.Catalog, odd) || len(w.jobs) >= maxJobs ||
		(offer.Points != nil && (len(offer.Catalog) > 0 || !link.Plausible(offer.Points, int(offer.Nodes)))) {
		w.reply(m, protocol.Message{Holding: &protocol.Holding{}})
		return
	}
	j := &job{
		Job: m.Job, coordinator: m.From, heard: time.Now(), nodes: int(offer.Nodes), catalog: offer.Catalog,
		asked: map[int]bool{}, refused: map[int]bool{}, cancel: func() {},
	}
	j.overhead = sweep.Memory(j.nodes, usualPerNode)
	var sizes []int
	for _, e := range j.catalog {
		sizes = append(sizes, int(e.Arcs))
	}
	if offer.Points != nil {
		j.points = newPoints(offer.Points, j.nodes)
		sizes = j.points.sizes
	}
	j.firsts = make([]int, len(sizes)+1)
	for i, arcs := range sizes {
		j.firsts[i+1] = j.firsts[i] + arcs
	}
	w.jobs[j.ID] = j
	w.Log.Info("joined a job", "job", j.ID, "attempt", j.Attempt, "nodes", j.nodes, "arcs", j.firsts[len(sizes)])
	w.report(j)
}

func (w *worker) drop(j *job, why string) {
	w.Log.Info("left a job", "job", j.ID, "attempt", j.Attempt, "bytes_held", j.leasedBytes, "why", why)
	j.cancel()
	w.lease(j, nil)
	delete(w.jobs, j.ID)
	w.expandWhileIdle()
}

// reserved is the memory that a job has been promised. One with no lease is never priced, and needs none.
func (j *job) reserved() int64 {
	if j.leasedBytes == 0 {
		return 0
	}
	return j.overhead + j.leasedBytes
}

func (w *worker) overhead() (bytes int64) {
	for _, j := range w.jobs {
		if j.leasedBytes > 0 {
			bytes += j.overhead
		}
	}
	return bytes
}

// free returns the bytes that j may lease beside the other jobs' leases.
func (w *worker) free(j *job) int64 {
	free := w.Memory - j.overhead
	for _, other := range w.jobs {
		if other != j {
			free -= other.reserved()
		}
	}
	return max(0, free)
}

// segment returns segment i of a job, if it is cached and safe to price with that job's duals.
func (w *worker) segment(j *job, i int) *cached {
	if i >= len(j.catalog) {
		return nil
	}
	s := w.cache.entries[j.catalog[i].Hash]
	if s == nil || s.cloud != nil || s.nodes > j.nodes || s.arcs != int64(j.catalog[i].Arcs) {
		return nil
	}
	return s
}

func (w *worker) report(j *job) {
	holding := &protocol.Holding{Room: w.free(j) / sweep.BytesPerArc}
	if j.points != nil {
		holding = w.holdingPoints(j)
	}
	for i := range j.catalog {
		if w.segment(j, i) != nil {
			holding.Ready = append(holding.Ready, i)
		}
	}
	j.reported = time.Now()
	w.send(j, protocol.Message{Holding: holding})
}

// lease replaces a job's lease with as many of the segments as there is room for.
func (w *worker) lease(j *job, segments []int) {
	if j.points != nil {
		j.leased = segments
		w.leasePoints(j, len(segments) > 0)
		return
	}
	old, free := j.leased, w.free(j)
	j.leased, j.leasedBytes, j.wanted = nil, 0, nil
	for _, i := range segments {
		if i >= len(j.catalog) || j.leasedBytes+int64(j.catalog[i].Arcs)*sweep.BytesPerArc > free {
			break
		}
		j.leased, j.leasedBytes = append(j.leased, i), j.leasedBytes+int64(j.catalog[i].Arcs)*sweep.BytesPerArc
		w.cache.pin(j.catalog[i].Hash)
		if w.segment(j, i) == nil && !j.asked[i] && !j.refused[i] {
			j.wanted = append(j.wanted, i)
		}
	}
	for _, i := range old {
		w.cache.unpin(j.catalog[i].Hash)
	}
	w.cache.shrink(w.Memory - w.overhead())
}

// fetch asks for more segments once half of the window is free.
func (w *worker) fetch(j *job) {
	if len(j.asked) > 0 && time.Since(j.progressed) > fetchPatience {
		clear(j.asked)
		w.lease(j, j.leased)
	}
	bytes, count := 0, 0
	for i := range j.asked {
		bytes += j.bytesOf(i)
	}
	if bytes > fetchWindow/2 || len(j.wanted) == 0 {
		return
	}
	if len(j.asked) == 0 {
		j.progressed = time.Now()
	}
	for ; count < len(j.wanted) && bytes < fetchWindow; count++ {
		j.asked[j.wanted[count]] = true
		bytes += j.bytesOf(j.wanted[count])
	}
	w.send(j, protocol.Message{Fetch: &protocol.Fetch{Segments: j.wanted[:count]}})
	j.wanted = j.wanted[count:]
}

// bytesOf returns about the size of what is fetched under the index i.
func (j *job) bytesOf(i int) int {
	if j.points != nil {
		return protocol.BlockBytes
	}
	return int(j.catalog[i].Bytes)
}

// store caches a segment that was asked for, if it is still leased.
func (w *worker) store(j *job, m *protocol.Segment) {
	i := int(m.Index)
	if !j.asked[i] {
		return
	}
	delete(j.asked, i)
	j.progressed = time.Now()
	if j.points != nil {
		w.storeBlock(j, i, m.Data)
	} else if _, leased := slices.BinarySearch(j.leased, i); leased {
		if s, err := decode(m.Data, j.catalog[i], j.nodes); err != nil {
			j.refused[i] = true
			w.Log.Warn("refused a segment", "job", j.ID, "segment", i+1, "error", err)
		} else {
			w.cache.add(j.catalog[i].Hash, s)
			w.cache.shrink(w.Memory - w.overhead())
		}
	}
	w.fetch(j)
	if len(j.asked) == 0 || time.Since(j.reported) > reportEvery {
		w.report(j)
	}
}

// decode tests the hash, so that no job can plant arcs in the cache under another's name.
func decode(data []byte, want protocol.CatalogEntry, nodes int) (*cached, error) {
	if sha256.Sum256(data) != want.Hash {
		return nil, errors.New("it does not have the hash that the file's index gives")
	}
	r := rooms.Get().(*room)
	defer rooms.Put(r)
	if err := r.decode(data, nodes); err != nil {
		return nil, err
	}
	if r.segment.Len() != int(want.Arcs) {
		return nil, errors.New("it does not have as many arcs as the file's index gives")
	}
	s := &cached{arcs: int64(want.Arcs), bytes: int64(want.Arcs) * sweep.BytesPerArc}
	s.nodes, s.rows = r.segment.Nodes(), nodes
	if s.form.Store(&form{packed: data}); int64(len(data)) > s.bytes {
		s.expand()
	}
	return s, nil
}
