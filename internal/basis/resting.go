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

// eachResting visits the columns that are not basic and carry flow.
func (b *Basis) eachResting(visit func(j int, x float64)) {
	for j := nextWith(b.Sign, 0, negative); j < len(b.Sign); j = nextWith(b.Sign, j+1, negative) {
		if x := b.rest(j); x != 0 {
			visit(j, x)
		}
	}
	if b.lower == nil {
		return
	}
	// Basic and fixed columns both have a Sign of 0.
	basic := make([]uint64, (len(b.Sign)+63)/64)
	for v := range b.arc {
		if j := b.arc[v].column; j != artificial {
			basic[j/64] |= 1 << (j % 64)
		}
	}
	for j, lower := range b.lower {
		if lower != 0 && b.Sign[j] >= 0 && lower >= -math.MaxFloat64 && basic[j/64]&(1<<(j%64)) == 0 {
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
	for j, cost := range b.Cost {
		if cost*float64(b.Sign[j]) < 0 {
			if lower, upper := b.bounds(j); upper-lower <= math.MaxFloat64 {
				b.Sign[j] = -b.Sign[j]
			}
		}
	}
}
