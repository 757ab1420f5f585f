package simplex

import (
	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/price"
)

// nodeScanner is GENFLO's pricing: it takes the nodes in turn, prices all the columns at each, and offers
// the best of them to a candidate list.
type nodeScanner struct {
	list
	// The columns at the k-th node are columns[first[k]:first[k+1]]. Renumbering the nodes does not change them.
	first, columns []int32
	at, apart      int
	priced         int64
}

// newNodeScanner indexes the columns. The ground, whose index is nodes, counts as a node for those with no other end.
func newNodeScanner(arcs *price.Arcs, nodes int) *nodeScanner {
	s := &nodeScanner{apart: stride(nodes + 1)}
	s.first, s.columns = basis.ColumnsByNode(arcs, int32(nodes))
	return s
}

// next is PRICE: it returns the best column that it knows of after pricing another block, or −1.
func (s *nodeScanner) next(v *view) int {
	s.review(v)
	nodes := len(s.first) - 1
	for visited, priced := 0, 0; visited < nodes && (priced < v.block || (s.size == 0 && priced/2 < v.patience)); visited++ {
		columns, best := s.columns[s.first[s.at]:s.first[s.at+1]], candidate{slope: v.floor}
		for _, j := range columns {
			if slope := v.slope(j); slope < best.slope {
				best = candidate{j, slope}
			}
		}
		if best.slope < v.floor {
			s.offer(best)
		}
		s.at, priced = (s.at+s.apart)%nodes, priced+len(columns)
		s.priced += int64(len(columns))
	}
	return s.take()
}
