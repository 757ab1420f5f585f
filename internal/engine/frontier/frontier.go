// Package frontier is the queue of a search whose keys never fall.
package frontier

// Queue holds items by distance. Those that are no further than the last one taken, which are most once the duals are
// good, bypass its heap and come out in the order in which they went in. An item may be in it more than once.
type Queue[T comparable] struct {
	// Level is the distance of the last item taken.
	Level float64
	ties  []T
	taken int // of the ties
	heap  []reached[T]
}

type reached[T comparable] struct {
	distance float64
	item     T
}

// Reset empties the queue, and takes its level back to 0.
func (q *Queue[T]) Reset() { *q = Queue[T]{ties: q.ties[:0], heap: q.heap[:0]} }

// Add puts an item in.
func (q *Queue[T]) Add(v T, distance float64) {
	if distance <= q.Level {
		q.ties = append(q.ties, v)
		return
	}
	q.heap = append(q.heap, reached[T]{})
	heap := q.heap
	at := len(heap) - 1
	for ; at > 0 && distance < heap[(at-1)/2].distance; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = reached[T]{distance, v}
}

// Take returns a nearest item, whose distance is then the level, unless there is none.
func (q *Queue[T]) Take() (item T, ok bool) {
	if q.taken < len(q.ties) {
		q.taken++
		return q.ties[q.taken-1], true
	}
	q.ties, q.taken = q.ties[:0], 0
	heap, size := q.heap, len(q.heap)-1
	if size < 0 {
		return item, false
	}
	// The hole sinks to the bottom without a branch to mispredict, and the last entry rises from there.
	top, last, at := heap[0], heap[size], 0
	for child := 1; child < size; child = 2*at + 1 {
		var right int
		if heap[child+1].distance < heap[child].distance {
			right = 1
		}
		heap[at], at = heap[child+right], child+right
	}
	for ; at > 0 && last.distance < heap[(at-1)/2].distance; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at], q.heap, q.Level = last, heap[:size], top.distance
	return top.item, true
}
