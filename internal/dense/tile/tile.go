// Package tile holds the float32 kernels of a sweep over points in many dimensions. A tile is the routes from
// Rows sources to Columns sinks. One kernel sums over the dimensions, as a matrix product does, and another sifts
// the sums for the few routes that are worth a look in float64.
//
// Each kernel exists for AVX-512, for AVX2 and in plain Go. They round differently, and each within the bound that
// holds for any order of operations, fused or not.
package tile

import "math"

// The size of a tile. Its sums fill 24 of AVX-512's 32 registers, and a quarter of it 12 of AVX2's 16.
const (
	Rows    = 12
	Columns = 32
)

// Sums has a number for each route of a tile.
type Sums [Rows][Columns]float32

// Sources is what Sift knows of a tile's rows.
type Sources struct{ Norm, Dual, Bar [Rows]float32 }

// Sinks is what Sift knows of a tile's columns, but for their bars, which differ from thread to thread.
type Sinks struct{ Norm, Dual, Rate, Reach [Columns]float32 }

// Marks has a bit for each route of a tile.
type Marks [Rows]uint32

// Kernel is an instruction set.
type Kernel int8

// A processor that has one of these has those before it.
const (
	Plain Kernel = iota
	AVX2
	AVX512
)

func (k Kernel) String() string { return [...]string{"plain", "avx2", "avx512"}[k] }

// The coordinates of a tile's sources and sinks come by dimension, and there is at least one.
type (
	// Across is one coordinate of each source.
	Across [Rows]float32
	// Along is one coordinate of each sink.
	Along [Columns]float32
)

// productsPlain sets each sum to Σ source·sink.
func productsPlain(sources []Across, sinks []Along, sums *Sums) {
	for i := 0; i < Rows; i += 2 {
		for j := 0; j < Columns; j += 4 {
			var p0, p1, p2, p3, q0, q1, q2, q3 float32
			for k := range sources {
				x, y, z := sources[k][i], sources[k][i+1], (*[4]float32)(sinks[k][j:])
				p0, p1, p2, p3 = p0+x*z[0], p1+x*z[1], p2+x*z[2], p3+x*z[3]
				q0, q1, q2, q3 = q0+y*z[0], q1+y*z[1], q2+y*z[2], q3+y*z[3]
			}
			*(*[4]float32)(sums[i][j:]), *(*[4]float32)(sums[i+1][j:]) = [...]float32{p0, p1, p2, p3}, [...]float32{q0, q1, q2, q3}
		}
	}
}

// minimaPlain sets each sum to Σ min(source, sink).
func minimaPlain(sources []Across, sinks []Along, sums *Sums) {
	*sums = Sums{}
	for k := range sources {
		for i, x := range &sources[k] {
			for j, z := range &sinks[k] {
				sums[i][j] += min(x, z)
			}
		}
	}
}

// siftPlain marks the routes that are within reach, and whose slope is below the bar at either end.
// It reports whether there are any.
func siftPlain(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool {
	var all uint32
	for i := range sums {
		marks[i] = 0
		for j, sum := range &sums[i] {
			span := max(0, sinks.Norm[j]+sources.Norm[i]-2*sum)
			distance := span
			if root {
				distance = float32(math.Sqrt(float64(span)))
			}
			slope := sinks.Rate[j]*distance + (sinks.Dual[j] + sources.Dual[i])
			if (slope < bars[j] || slope < sources.Bar[i]) && span <= sinks.Reach[j] {
				marks[i] |= 1 << j
			}
		}
		all |= marks[i]
	}
	return all != 0
}
