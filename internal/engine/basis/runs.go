package basis

// longRuns is the size from which a subtree of a renumbered basis is mostly long runs of consecutive nodes.
const longRuns = 512

// repriceRuns is RepriceSubtree for such a subtree. Within a run the processor need not wait to learn the next node.
func (b *Basis) repriceRuns(top int32) {
	next := b.next
	links, passes, dual := b.link[:len(next)], b.pass[:len(next)], b.Dual
	dual[top] = b.dualOf(top)
	for v, last := int(top), int(b.arc[top].last); v != last; {
		for v = int(next[v]); ; v++ {
			dual[v] = passes[v].cost + passes[v].gain*dual[links[v].parent]
			if int(next[v]) != v+1 || v == last {
				break
			}
		}
	}
}
