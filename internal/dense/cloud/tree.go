package cloud

import (
	"cmp"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// space is the most dimensions in which a tree beats the matrix product.
	space = 3
	// leafSize is the most points in a leaf, which has over half as many.
	leafSize = 12
)

// vector is a place in space. It is a struct, which unlike an array can stay in registers.
type vector struct{ x, y, z float64 }

func vectorOf(place []float64) vector {
	var padded [space]float64
	copy(padded[:], place)
	return vector{padded[0], padded[1], padded[2]}
}

func (a vector) plus(b vector) vector    { return vector{a.x + b.x, a.y + b.y, a.z + b.z} }
func (a vector) minus(b vector) vector   { return vector{a.x - b.x, a.y - b.y, a.z - b.z} }
func (a vector) times(k float64) vector  { return vector{k * a.x, k * a.y, k * a.z} }
func (a vector) dot(b vector) float64    { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a vector) abs() vector             { return vector{math.Abs(a.x), math.Abs(a.y), math.Abs(a.z)} }
func (a vector) atLeast(b vector) vector { return vector{max(a.x, b.x), max(a.y, b.y), max(a.z, b.z)} }
func (a vector) atMost(b vector) vector  { return vector{min(a.x, b.x), min(a.y, b.y), min(a.z, b.z)} }
func (a vector) total() float64          { return a.x + a.y + a.z }

// tree is a balanced k-d tree of the sources or of the sinks. Box 1 is the root, and box k has the children 2k and
// 2k+1, which share its points by halves. All leaves are equally deep.
type tree struct {
	points []point
	boxes  []box
}

type point struct {
	vector
	// rank counts the point among its kind.
	rank int32
	node network.Node
}

type box struct {
	// No point is further from the centre than half, in any dimension.
	centre, half vector
	from, to     int32
	// On a sphere the points lie in a thin shell across the box: (point − centre)·centre is within depth ± thickness.
	depth, thickness float64
}

func newTree(r *network.Routes, nodes []network.Node) *tree {
	t, leaves := &tree{points: make([]point, len(nodes))}, 1
	for i, v := range nodes {
		t.points[i] = point{vectorOf(r.Place(v)), int32(i), v}
	}
	for leaves*leafSize < len(nodes) {
		leaves *= 2
	}
	t.boxes = make([]box, 2*leaves)
	t.boxes[1].to = int32(len(nodes))
	for k := 1; k < len(t.boxes); k++ {
		b := &t.boxes[k]
		points := t.points[b.from:b.to]
		if b.enclose(points); t.isLeaf(k) {
			continue
		}
		axis := vector{z: 1}
		if h := b.half; h.x >= max(h.y, h.z) {
			axis = vector{x: 1}
		} else if h.y >= h.z {
			axis = vector{y: 1}
		}
		split(points, len(points)/2, func(p point) float64 { return p.dot(axis) })
		middle := b.from + int32(len(points)/2)
		t.boxes[2*k], t.boxes[2*k+1] = box{from: b.from, to: middle}, box{from: middle, to: b.to}
	}
	return t
}

func (t *tree) isLeaf(k int) bool { return 2*k >= len(t.boxes) }

func (b *box) enclose(points []point) {
	low, high := points[0].vector, points[0].vector
	for _, p := range points {
		low, high = low.atMost(p.vector), high.atLeast(p.vector)
	}
	b.centre = low.plus(high).times(0.5)
	b.half = high.minus(b.centre).atLeast(b.centre.minus(low))
	shallowest, deepest := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		depth := p.minus(b.centre).dot(b.centre)
		shallowest, deepest = min(shallowest, depth), max(deepest, depth)
	}
	b.depth, b.thickness = (shallowest+deepest)/2, (deepest-shallowest)/2+rounding*b.half.total()
}

// split reorders items so that none before the place at has a higher key than any from there on.
func split[T any](items []T, at int, key func(T) float64) {
	const fewItems, mostRounds = 4, 100 // so many rounds mean an order that defeats the choice of pivots
	for round := 0; len(items) > fewItems && round < mostRounds; round++ {
		a, b, c := key(items[0]), key(items[len(items)/2]), key(items[len(items)-1])
		pivot, i, j := max(min(a, b), min(max(a, b), c)), 0, len(items)-1
		for ; i <= j; i, j = i+1, j-1 {
			for key(items[i]) < pivot {
				i++
			}
			for key(items[j]) > pivot {
				j--
			}
			if i > j {
				break
			}
			items[i], items[j] = items[j], items[i]
		}
		switch {
		case at <= j:
			items = items[:j+1]
		case at >= i:
			items, at = items[i:], at-i
		default:
			return
		}
	}
	slices.SortFunc(items, func(a, b T) int { return cmp.Compare(key(a), key(b)) })
}
