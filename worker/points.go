package worker

import (
	"crypto/sha256"
	"fmt"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/cloud"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/protocol"
)

// points is the part of a job whose arcs are routes. The worker needs all the coordinates to price any of them.
type points struct {
	*protocol.Points
	// key names the cloud in the cache, and bytes is what it takes there.
	key   gfn.Hash
	bytes int64
	sizes []int // of the segments

	// blocks receives the coordinates, of which have marks the blocks that have come. Both are nil while none is wanted.
	blocks  link.Blocks
	have    []bool
	missing int
	// building is true while the cloud is laid out, and refused once that has failed.
	building, refused bool
}

func newPoints(offer *protocol.Points, nodes int) *points {
	described := sha256.Sum256(fmt.Append(nil, nodes, *offer))
	return &points{
		Points: offer, key: described, bytes: cloud.Memory(nodes, int(offer.Dimensions)),
		sizes: cloud.Parts(len(offer.Sources), len(offer.Sinks)),
	}
}

// leasePoints pins a job's cloud and lists the blocks to fetch for it, or lets go of it.
func (w *worker) leasePoints(j *job, wanted bool) {
	p, had := j.points, j.leasedBytes > 0
	if j.leasedBytes, j.wanted = 0, nil; wanted && p.bytes <= w.free(j) {
		j.leasedBytes = p.bytes
		w.cache.pin(p.key)
	}
	if had {
		w.cache.unpin(p.key)
	}
	w.cache.shrink(w.Memory - w.overhead())
	if j.leasedBytes == 0 || p.building || p.refused || w.cache.entries[p.key] != nil {
		p.blocks, p.have = link.Blocks{}, nil
		clear(j.asked)
		return
	}
	if p.have == nil {
		w.cache.shrink(w.Memory - w.overhead() - p.bytes)
		p.blocks = link.Blocks{Coordinates: mem.Make[float64](j.nodes * int(p.Dimensions)), Width: int(p.Width)}
		p.missing = link.CountBlocks(p.blocks.Bytes())
		p.have = make([]bool, p.missing)
	}
	for i, have := range p.have {
		if !have && !j.asked[i] {
			j.wanted = append(j.wanted, i)
		}
	}
}

// storeBlock takes a block that was asked for. After the last it lays the cloud out, which is too slow to do under the lock.
func (w *worker) storeBlock(j *job, i int, data []byte) {
	p := j.points
	if p.have[i] || !p.blocks.Decode(i, data) {
		return
	}
	if p.have[i], p.missing = true, p.missing-1; p.missing > 0 {
		return
	}
	blocks := p.blocks
	p.blocks, p.have, p.building = link.Blocks{}, nil, true
	w.sweeps.Go(func() {
		var built *cloud.Cloud
		routes, err := link.Rebuild(p.Points, blocks)
		if err == nil {
			built = cloud.New(routes)
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		if p.building, p.refused = false, err != nil; p.refused {
			w.Log.Warn("refused a job's points", "job", j.ID, "error", err)
			return
		}
		w.cache.add(p.key, &cached{cloud: built, arcs: int64(built.Count()), bytes: p.bytes})
		w.cache.shrink(w.Memory - w.overhead())
		if w.jobs[j.ID] == j {
			w.report(j)
		}
	})
}

// holdingPoints is what the worker has of a job of points: every segment, or none.
func (w *worker) holdingPoints(j *job) *protocol.Holding {
	p := j.points
	holding := &protocol.Holding{Building: p.building}
	if p.bytes <= w.free(j) {
		holding.Room = int64(len(p.Sources)) * int64(len(p.Sinks))
	}
	for i := 0; i < len(p.sizes) && w.cache.entries[p.key] != nil; i++ {
		holding.Ready = append(holding.Ready, i)
	}
	return holding
}
