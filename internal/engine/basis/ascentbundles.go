package basis

import (
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// bundle is a run of parallel columns, such as the pieces of a convex cost, as one of its ends sees it.
// It has all that an ascent needs to tell when one of them becomes eligible, and those of a node lie together.
type bundle struct {
	other, column int32
	// gain is what reaches the other end of a unit that is sent.
	gain float64
	// costs has the least that sending a unit more costs, or +Inf, and the most that sending one less saves, or −Inf.
	costs [2]float64
}

// continues reports whether column j is in the same bundle as the one before it.
func (c *columns) continues(j int) bool {
	return j > 0 && j < len(c.Sign) && c.Tail[j] == c.Tail[j-1] && c.Head[j] == c.Head[j-1] && (c.Gain == nil || c.Gain[j] == c.Gain[j-1])
}

// eachBundle visits the first column of each bundle at each of its ends.
func (c *columns) eachBundle(visit func(j int, v int32)) {
	for j := range c.Sign {
		if c.continues(j) {
			continue
		}
		col := c.column(j)
		if col.tail != c.ground {
			visit(j, col.tail)
		}
		if col.head != c.ground {
			visit(j, col.head)
		}
	}
}

// makeBundles lists the bundles at each node, in the order of their columns.
func (a *ascent) makeBundles() {
	first := mem.Make[int32](int(a.ground) + 2)
	a.eachBundle(func(_ int, v int32) { first[v+2]++ })
	for v := 2; v < len(first); v++ {
		first[v] += first[v-1]
	}
	a.first, a.bundles = first[:a.ground+1], mem.Make[bundle](int(first[a.ground+1]))
	a.eachBundle(func(j int, v int32) {
		entry, other, otherEntry := a.column(j).at(v)
		costs, _ := a.margins(j)
		a.bundles[first[v+1]] = bundle{other: other, column: int32(j), gain: -otherEntry / entry, costs: seen(costs, entry)}
		first[v+1]++
	})
}

// margins returns the costs of the bundle that begins at column j, for flow along it, and the columns that have them.
func (a *ascent) margins(j int) (costs [2]float64, columns [2]int) {
	costs = [2]float64{infinity, -infinity}
	for more := true; more; more = a.continues(j) {
		switch sign, cost := a.Sign[j], a.Cost[j]; {
		case sign > 0 && cost < costs[0]:
			costs[0], columns[0] = cost, j
		case sign < 0 && cost > costs[1]:
			costs[1], columns[1] = cost, j
		}
		j++
		a.looked++
	}
	return costs, columns
}

// seen returns those costs as they are to an end with the given entry.
func seen(costs [2]float64, entry float64) [2]float64 {
	if entry < 0 {
		return [2]float64{costs[1] / entry, costs[0] / entry}
	}
	return [2]float64{costs[0] / entry, costs[1] / entry}
}

// setSign gives column j another Sign.
func (a *ascent) setSign(j int, sign int8) {
	a.Sign[j] = sign
	a.revise(j)
}

// revise brings the bundle of column j up to date with its Sign.
func (a *ascent) revise(j int) {
	for a.continues(j) {
		j--
	}
	col := a.column(j)
	if col.tail == a.ground {
		return
	}
	costs, _ := a.margins(j)
	a.find(col.tail, j).costs = seen(costs, col.take)
	if col.head != a.ground {
		a.find(col.head, j).costs = seen(costs, -col.gain)
	}
}

// find returns the bundle at v that begins at column j.
func (a *ascent) find(v int32, j int) *bundle {
	const few = 16
	at := a.bundles[a.first[v]:a.first[v+1]]
	for len(at) > few {
		if half := len(at) / 2; int(at[half].column) <= j {
			at = at[half:]
		} else {
			at = at[:half]
		}
	}
	for int(at[0].column) != j {
		at = at[1:]
	}
	return &at[0]
}

// fetchColumn asks for all that a pivot needs of column j, which lies in as many arrays.
func (c *columns) fetchColumn(j int32) {
	var room [7]unsafe.Pointer
	lines := append(room[:0], unsafe.Pointer(&c.Tail[j]), unsafe.Pointer(&c.Head[j]), unsafe.Pointer(&c.Cost[j]), unsafe.Pointer(&c.Sign[j]))
	for _, array := range [...][]float64{c.Gain, c.lower, c.upper} {
		if array != nil {
			lines = append(lines, unsafe.Pointer(&array[j]))
		}
	}
	mem.Prefetch(lines)
}
