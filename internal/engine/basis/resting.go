package basis

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"
)

// Masks for nextWith, repeated in each byte.
const (
	negative = 0x8080808080808080
	nonzero  = math.MaxUint64
)

func asBytes[T ~int8](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// nextWith returns the first index from j on whose entry has a bit of mask, or len(s). Such entries are few,
// so it looks at eight at a time.
func nextWith[T ~int8](s []T, j int, mask uint64) int {
	b := asBytes(s)
	for ; j+8 <= len(b); j += 8 {
		if found := binary.LittleEndian.Uint64(b[j:]) & mask; found != 0 {
			return j + bits.TrailingZeros64(found)/8
		}
	}
	for j < len(b) && b[j]&byte(mask) == 0 {
		j++
	}
	return j
}

// eachResting visits the columns in [from, to) that are not basic and carry flow.
func (b *Basis) eachResting(from, to int, visit func(j int, x float64)) {
	signs := b.Sign[:to]
	for j := nextWith(signs, from, negative); j < to; j = nextWith(signs, j+1, negative) {
		if x := b.rest(j); x != 0 {
			visit(j, x)
		}
	}
	if b.lower == nil {
		return
	}
	basic := b.MarkBasic(nil) // basic and fixed columns both have a Sign of 0
	for j := from; j < to; j++ {
		if lower := b.lower[j]; lower != 0 && signs[j] >= 0 && lower >= -math.MaxFloat64 && !basic.has(j) {
			visit(j, lower)
		}
	}
}

// FillGainful is the crash: it moves every bounded column that gains by it to its other bound.
// Zero duals are then feasible, as far as bounds allow. Flows are out of date until Refresh.
func (b *Basis) FillGainful() {
	if b.upper == nil {
		return
	}
	b.spread.each(len(b.Sign), columnStretch, func(from, to int) {
		signs := b.Sign[from:to]
		for k, cost := range b.Cost[from:to][:len(signs)] {
			if cost*float64(signs[k]) < 0 {
				if lower, upper := b.bounds(from + k); upper-lower <= math.MaxFloat64 {
					signs[k] = -signs[k]
				}
			}
		}
	})
}
