package simplex

import (
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/engine/basis"
)

// dualQueue holds the tops of subtrees whose duals are out of date. Only the pivoting task adds to it.
type dualQueue struct {
	offered, claimed, finished atomic.Int64
	tops                       [64]atomic.Int32
}

// offer adds a subtree, unless so many are waiting that the pivoting task had better do it itself.
func (q *dualQueue) offer(top int32, most int) bool {
	offered := q.offered.Load()
	if offered-q.claimed.Load() >= int64(min(most, len(q.tops))) {
		return false
	}
	q.tops[offered%int64(len(q.tops))].Store(top)
	q.offered.Store(offered + 1)
	return true
}

// drain updates subtrees until none is waiting.
func (q *dualQueue) drain(b *basis.Basis) {
	for claimed := q.claimed.Load(); claimed < q.offered.Load(); claimed = q.claimed.Load() {
		if top := q.tops[claimed%int64(len(q.tops))].Load(); q.claimed.CompareAndSwap(claimed, claimed+1) {
			b.RepriceSubtree(top)
			q.finished.Add(1)
		}
	}
}
