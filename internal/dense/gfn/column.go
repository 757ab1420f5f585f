package gfn

import (
	"math"
	"math/bits"
)

// encoding says how a column's values follow from the row number i and the row's field u.
type encoding uint8

const (
	constant encoding = iota // Value; no field
	runs                     // Base + (i + Phase) / Period; no field
	cycles                   // Base + (i + Phase) % Period; no field
	decimal                  // (Base + u) / 10^Places, or Value when Escape is set and u is all ones
	raw                      // u is the float's 64 bits
)

const (
	mostPlaces = 15
	mostBits   = 56      // a field must fit in one 8-byte load, at any bit
	mostDigits = 1 << 52 // below this every integer is a float, so that one correctly rounded division decodes it
	columnSize = 28
)

// column is one column's encoding, as the file has it.
type column struct {
	Encoding             encoding
	Bits, Places, Escape uint8
	Period, Phase        uint32
	Base                 int64
	Value                float64
}

// chooseColumn returns the narrowest encoding that gives back every value bit for bit.
func chooseColumn(values []float64) column {
	first := leadingRun(values)
	if first == len(values) {
		return column{Encoding: constant, Value: values[0]}
	}
	c, ok := chooseDecimal(values)
	if !ok {
		return column{Encoding: raw, Bits: 64}
	}
	if c.Places > 0 || c.Escape > 0 {
		return c
	}
	// The ends of a complete bipartite network count up like the two digits of a number.
	period := max(first, leadingRun(values[first:]))
	grid := column{Encoding: runs, Base: c.Base, Period: uint32(period), Phase: uint32(period - first)}
	if grid.yields(values) {
		return grid
	}
	if span := int64(largest(values)) - c.Base + 1; span <= math.MaxInt32 {
		grid = column{Encoding: cycles, Base: c.Base, Period: uint32(span), Phase: uint32(int64(values[0]) - c.Base)}
		if grid.yields(values) {
			return grid
		}
	}
	return c
}

func largest(values []float64) float64 {
	top := values[0]
	for _, v := range values {
		if v > top {
			top = v
		}
	}
	return top
}

func same(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func leadingRun(values []float64) int {
	n := 1
	for n < len(values) && same(values[n], values[0]) {
		n++
	}
	return n
}

func (c *column) yields(values []float64) bool {
	for i, v := range values {
		if v != c.value(i, 0) {
			return false
		}
	}
	return true
}

// digits returns the integer that stands for v at this scale, if there is one.
func digits(v, scale float64) (int64, bool) {
	k := math.RoundToEven(v * scale)
	if !(math.Abs(k) < mostDigits) {
		return 0, false
	}
	return int64(k), same(float64(int64(k))/scale, v)
}

// chooseDecimal lets one value, such as an infinite capacity, be no decimal.
func chooseDecimal(values []float64) (column, bool) {
	c := column{Encoding: decimal}
	for {
		scale := math.Pow10(int(c.Places))
		low, high, misfit := int64(math.MaxInt64), int64(math.MinInt64), -1
		for i, v := range values {
			if k, ok := digits(v, scale); ok {
				low, high = min(low, k), max(high, k)
			} else if c.Escape == 0 || !same(v, c.Value) {
				misfit = i
				break
			}
		}
		if misfit < 0 {
			c.Base, c.Bits = low, uint8(bits.Len64(uint64(high-low)+uint64(c.Escape)))
			return c, true
		}
		switch places, ok := placesFor(values[misfit], c.Places); {
		case ok:
			c.Places = places
		case c.Escape == 0:
			c.Escape, c.Value = 1, values[misfit]
		default:
			return c, false
		}
	}
}

func placesFor(v float64, tooFew uint8) (uint8, bool) {
	for places := tooFew + 1; places <= mostPlaces; places++ {
		if _, ok := digits(v, math.Pow10(int(places))); ok {
			return places, true
		}
	}
	return 0, false
}

func (c *column) mask() uint64 { return 1<<c.Bits - 1 }

// valid reports whether the column can be decoded safely.
func (c *column) valid() bool {
	switch c.Encoding {
	case constant:
		return c.Bits == 0
	case runs, cycles:
		return c.Bits == 0 && c.Phase < c.Period && c.Period <= math.MaxInt32
	case decimal:
		return c.Bits <= mostBits && c.Places <= mostPlaces
	case raw:
		return c.Bits == 64
	}
	return false
}

// value is the plain form of decodeColumn, for one row.
func (c *column) value(i int, field uint64) float64 {
	switch c.Encoding {
	case constant:
	case runs:
		return float64(c.Base + int64((uint32(i)+c.Phase)/c.Period))
	case cycles:
		return float64(c.Base + int64((uint32(i)+c.Phase)%c.Period))
	case decimal:
		if c.Escape == 0 || field != c.mask() {
			return float64(c.Base+int64(field)) / math.Pow10(int(c.Places))
		}
	case raw:
		return math.Float64frombits(field)
	}
	return c.Value
}

// fields locates one column's field in each record.
type fields struct {
	data   []byte // from the field's first byte in the first record; padded, so that 8 bytes can always be loaded
	stride int
	shift  uint
}

func (f fields) at(i int) uint64 { return le.Uint64(f.data[i*f.stride:]) >> (f.shift & 7) }

func (c *column) encode(values []float64, f fields) {
	if c.Bits == 0 {
		return
	}
	scale := math.Pow10(int(c.Places))
	for i, v := range values {
		field := math.Float64bits(v)
		if c.Encoding == decimal {
			field = uint64(int64(math.RoundToEven(v*scale)) - c.Base)
			if c.Escape > 0 && same(v, c.Value) {
				field = c.mask()
			}
		}
		word := f.data[i*f.stride:]
		le.PutUint64(word, le.Uint64(word)|field<<f.shift)
	}
}
