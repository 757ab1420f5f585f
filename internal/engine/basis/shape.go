package basis

import (
	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/system/mem"
)

// ColumnsByNode lists the columns at each node: those at v are at[first[v]:first[v+1]]. The ground counts as a node for
// those with no other end.
func ColumnsByNode(arcs *price.Arcs, ground int32) (first, at []int32) {
	first = mem.Make[int32](int(ground) + 3)
	for j, tail := range arcs.Tail {
		first[tail+2]++
		if head := arcs.Head[j]; head != tail && head != ground {
			first[head+2]++
		}
	}
	for v := 2; v < len(first); v++ {
		first[v] += first[v-1]
	}
	at = mem.Make[int32](int(first[len(first)-1]))
	for j, tail := range arcs.Tail {
		at[first[tail+1]] = int32(j)
		first[tail+1]++
		if head := arcs.Head[j]; head != tail && head != ground {
			at[first[head+1]] = int32(j)
			first[head+1]++
		}
	}
	return first[:len(first)-1], at
}

// Depth returns the number of arcs on the longest path to a root.
func (b *Basis) Depth() (deepest int) {
	depth := b.spare().next
	clear(depth)
	for root, l := range b.link {
		for v, left := int32(root), l.size-1; l.parent < 0 && left > 0; left-- {
			v = b.next[v]
			depth[v] = depth[b.link[v].parent] + 1
			deepest = max(deepest, int(depth[v]))
		}
	}
	return deepest
}
