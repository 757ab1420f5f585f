package basis

import "math"

// nodeQueue is a binary heap of nodes. Of equal keys, the one that was set first comes first, which makes a search
// over arcs that cost nothing breadth-first.
type nodeQueue struct {
	heap []queued
	// place is each node's index in heap plus 1, or 0.
	place []int32
	stamp int32
}

type queued struct {
	key         float64
	node, stamp int32
}

func (a queued) before(b queued) bool { return a.key < b.key || (a.key == b.key && a.stamp < b.stamp) }

func newNodeQueue(nodes int) *nodeQueue { return &nodeQueue{place: make([]int32, nodes)} }

func (q *nodeQueue) size() int { return len(q.heap) }

func (q *nodeQueue) put(at int, item queued) { q.heap[at], q.place[item.node] = item, int32(at+1) }

// lower gives a node a finite key, and reports whether that is lower than any it had.
func (q *nodeQueue) lower(node int32, key float64) bool {
	at := int(q.place[node]) - 1
	if !(math.Abs(key) <= math.MaxFloat64) || (at >= 0 && key >= q.heap[at].key) {
		return false
	}
	if at < 0 {
		at, q.heap = len(q.heap), append(q.heap, queued{})
	}
	q.stamp++
	item := queued{key, node, q.stamp}
	for ; at > 0 && item.before(q.heap[(at-1)/2]); at = (at - 1) / 2 {
		q.put(at, q.heap[(at-1)/2])
	}
	q.put(at, item)
	return true
}

func (q *nodeQueue) pop() (node int32, key float64) {
	top, last, at := q.heap[0], q.heap[len(q.heap)-1], 0
	q.heap = q.heap[:len(q.heap)-1]
	for child := 1; child < len(q.heap); child = 2*at + 1 {
		if child+1 < len(q.heap) && q.heap[child+1].before(q.heap[child]) {
			child++
		}
		if !q.heap[child].before(last) {
			break
		}
		q.put(at, q.heap[child])
		at = child
	}
	if len(q.heap) > 0 {
		q.put(at, last)
	}
	q.place[top.node] = 0
	return top.node, top.key
}
