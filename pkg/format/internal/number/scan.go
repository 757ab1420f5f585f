// Package number converts between decimal text and float64, exactly and fast.
package number

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Padding is how many bytes Scan and ScanIndex may look at past the end of a number.
const Padding = 16

// maxDigits is how many decimal digits always fit in a uint64.
const maxDigits = 19

var powersOfTen = [maxDigits + 1]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// wordAt gives the capacity too, which spares the compiler the arithmetic that guards an empty slice.
func wordAt(b []byte, i int) uint64 { return binary.LittleEndian.Uint64(b[i : i+8 : i+8]) }

// leadingDigits returns the value and count of the digits that begin eight bytes of text.
// It has no branch, since the lengths of a file's numbers are too irregular to predict.
func leadingDigits(word uint64) (value uint64, n int) {
	word ^= 0x3030303030303030
	n = bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	word = word << (uint(-8*n) & 63) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, n
}

// ScanIndex reads up to eight digits at b[i], and returns their value and where they end.
// If there are none, end is i and the value means nothing.
func ScanIndex(b []byte, i int) (value uint64, end int) {
	value, n := leadingDigits(wordAt(b, i))
	return value, i + n
}

// Scan reads the decimal or "inf" at b[i], correctly rounded, and returns where it ends.
// If there is none, or it is out of range, end is i.
func Scan(b []byte, i int) (x float64, end int) {
	whole, n := leadingDigits(wordAt(b, i))
	end = i + n
	if n&7 == 0 {
		return scanAny(b, i)
	}
	if c := b[end]; c != '.' {
		if c|0x20 == 'e' {
			return scanAny(b, i)
		}
		return float64(int64(whole)), end
	}
	fraction, n := leadingDigits(wordAt(b, end+1))
	end += 1 + n
	if n&7 == 0 || b[end]|0x20 == 'e' {
		return scanAny(b, i)
	}
	// Both operands are below 2^53 and so exact, which makes the quotient correctly rounded.
	scale := powersOfTen[n&7]
	return float64(int64(whole*scale+fraction)) / float64(int64(scale)), end
}

// scanAny is Scan for signs, exponents, infinities and long runs of digits.
func scanAny(b []byte, start int) (x float64, end int) {
	i, sign := start, 1.0
	if b[i] == '-' {
		i, sign = i+1, -1
	}
	if b[i] == 'i' && b[i+1] == 'n' && b[i+2] == 'f' {
		return math.Inf(int(sign)), i + 3
	}
	mantissa, end := appendDigits(0, b, i)
	digits, decimals := end-i, 0
	if b[end] == '.' {
		point := end
		mantissa, end = appendDigits(mantissa, b, point+1)
		decimals = end - point - 1
	}
	switch digits += decimals; {
	case digits == 0:
		return 0, start
	case b[end]|0x20 == 'e':
		if end++; b[end] == '+' || b[end] == '-' {
			end++
		}
		_, end = appendDigits(0, b, end)
	case digits <= maxDigits:
		return sign * divide(mantissa, powersOfTen[decimals]), end
	}
	x, err := strconv.ParseFloat(string(b[start:end]), 64)
	if err != nil {
		return 0, start
	}
	return x, end
}

// appendDigits extends value by the digits at b[i]. Past maxDigits the value wraps.
func appendDigits(value uint64, b []byte, i int) (extended uint64, end int) {
	for {
		run, n := leadingDigits(wordAt(b, i))
		if n == 0 {
			return value, i
		}
		value, i = value*powersOfTen[n]+run, i+n
		if n < 8 {
			return value, i
		}
	}
}

// divide returns m/d correctly rounded, for a power of ten d.
func divide(m, d uint64) float64 {
	if m < 1<<53 {
		return float64(m) / float64(d) // powers of ten up to 1e22 are exact
	}
	// Shift both to the top of a word, so that the quotient has 62 or 63 bits. Its last bit then stands
	// for the remainder, and the conversion to 53 bits rounds as the exact quotient would.
	mShift, dShift := bits.LeadingZeros64(m), bits.LeadingZeros64(d)
	m <<= mShift
	q, remainder := bits.Div64(m>>2, m<<62, d<<dShift)
	if remainder != 0 {
		q |= 1
	}
	return float64(int64(q)) * math.Float64frombits(uint64(1023-62-mShift+dShift)<<52)
}

// Parse reads a whole field as programs write numbers: a decimal with any sign and exponent, or "inf" or
// "infinity" in any letter case. It refuses NaN, hexadecimal and numbers that are out of range.
func Parse[T string | []byte](field T) (x float64, ok bool) {
	const longest = 32
	if len(field) <= longest {
		var padded [longest + Padding]byte
		n := copy(padded[:], field)
		if x, end := Scan(padded[:], 0); end == n {
			return x, n > 0
		}
	}
	for i := range len(field) {
		if c := field[i]; c == '_' || c|0x20 == 'x' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(string(field), 64)
	return x, err == nil && !math.IsNaN(x)
}
