package number

import (
	"math"
	"strconv"
)

// Append appends the shortest decimal that reads back as exactly x. Infinities are "inf" and "-inf", and -0 is 0.
func Append(b []byte, x float64) []byte {
	size := math.Abs(x)
	switch {
	case size < 1e15 && x == math.Trunc(x):
		return strconv.AppendInt(b, int64(x), 10)
	case size >= 1e-5 && size < 1e15:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	case math.IsInf(x, 1):
		return append(b, "inf"...)
	case math.IsInf(x, -1):
		return append(b, "-inf"...)
	}
	return strconv.AppendFloat(b, x, 'e', -1, 64)
}

// String returns what Append appends.
func String(x float64) string { return string(Append(nil, x)) }
