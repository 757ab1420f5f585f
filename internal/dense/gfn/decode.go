package gfn

import (
	"math"
	"unsafe"
)

// decodeColumn fills out with the column's values.
func decodeColumn[T int32 | float64](out []T, c *column, f fields) {
	base, mask, period := c.Base, c.mask(), int(c.Period)
	switch {
	case c.Encoding == constant:
		fill(out, T(c.Value))
	case c.Encoding == runs:
		for length := period - int(c.Phase); len(out) > 0; length, base = period, base+1 {
			length = min(length, len(out))
			fill(out[:length], T(base))
			out = out[length:]
		}
	case c.Encoding == cycles:
		for i := range min(period, len(out)) {
			out[i] = T(c.value(i, 0))
		}
		repeat(out, period)
	case c.Encoding == raw || c.Escape > 0:
		for i := range out {
			out[i] = T(c.value(i, f.at(i)&mask))
		}
	default:
		decodeDecimals(out, f, base, mask, math.Pow10(int(c.Places)))
	}
}

// decodeDecimals is most of the time that a sweep of a file takes, so it checks its bounds once.
func decodeDecimals[T int32 | float64](out []T, f fields, base int64, mask uint64, scale float64) {
	data := unsafe.Pointer(unsafe.SliceData(f.data[:(len(out)-1)*f.stride+padding]))
	stride, shift := f.stride, f.shift&7
	at := func(i int) int64 {
		return int64(le.Uint64((*[padding]byte)(unsafe.Add(data, i*stride))[:]) >> shift & mask)
	}
	const tableSize = 1 << 11
	switch {
	case scale == 1:
		for i := range out {
			out[i] = T(base + at(i))
		}
	case mask < tableSize && len(out) > 4*tableSize:
		var table [tableSize]T // a load is faster than a division
		for u := range int64(mask) + 1 {
			table[u] = T(float64(base+u) / scale)
		}
		for i := range out {
			out[i] = table[at(i)&(tableSize-1)]
		}
	default:
		for i := range out {
			out[i] = T(float64(base+at(i)) / scale)
		}
	}
}

// highest returns the largest of the ends, in four chains that the processor can run side by side.
func highest(ends []int32) int {
	a, b, c, d := ends[0], ends[0], ends[0], ends[0]
	for ; len(ends) >= 4; ends = ends[4:] {
		a, b, c, d = max(a, ends[0]), max(b, ends[1]), max(c, ends[2]), max(d, ends[3])
	}
	for _, v := range ends {
		a = max(a, v)
	}
	return int(max(a, b, c, d))
}

func fill[T int32 | float64](out []T, value T) {
	out[0] = value
	repeat(out, 1)
}

// repeat copies the first period entries over all the rest.
func repeat[T int32 | float64](out []T, period int) {
	for done := period; done < len(out); done *= 2 {
		copy(out[done:], out[:done])
	}
}
