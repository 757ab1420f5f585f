// Package wire holds the few encodings that a study's files are made of: varints, little-endian floats, and texts that
// follow their length.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrDamaged is the failure of a Decoder.
var ErrDamaged = errors.New("the data is damaged")

// AppendInt appends n, which is not negative.
func AppendInt(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

// AppendFloat appends x.
func AppendFloat(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
}

// AppendText appends the length of text, and then text.
func AppendText[T string | []byte](b []byte, text T) []byte {
	return append(AppendInt(b, len(text)), text...)
}

// Decoder reads what the Append functions wrote. After a failure it holds nothing, and gives zeros.
type Decoder struct {
	Rest []byte
	Err  error
}

// Fail marks the data as damaged.
func (d *Decoder) Fail() { d.Rest, d.Err = nil, ErrDamaged }

// Byte reads one byte.
func (d *Decoder) Byte() byte {
	if len(d.Rest) == 0 {
		d.Fail()
		return 0
	}
	c := d.Rest[0]
	d.Rest = d.Rest[1:]
	return c
}

// Int reads a number that is not negative. Sums of a few of them cannot overflow.
func (d *Decoder) Int() int {
	if b := d.Rest; len(b) > 0 && b[0] < 0x80 {
		d.Rest = b[1:]
		return int(b[0])
	}
	n, size := binary.Uvarint(d.Rest)
	if size <= 0 || n > math.MaxInt>>3 {
		d.Fail()
		return 0
	}
	d.Rest = d.Rest[size:]
	return int(n)
}

// Uint32 reads what binary.AppendUvarint wrote of one, which may not fit an int.
func (d *Decoder) Uint32() uint32 {
	n, size := binary.Uvarint(d.Rest)
	if size <= 0 || n > math.MaxUint32 {
		d.Fail()
		return 0
	}
	d.Rest = d.Rest[size:]
	return uint32(n)
}

// Below reads a number that must be less than limit.
func (d *Decoder) Below(limit int) int {
	n := d.Int()
	if n >= limit {
		d.Fail()
		return 0
	}
	return n
}

// Count reads the length of a list whose entries follow, and take at least size bytes each.
func (d *Decoder) Count(size int) int {
	n := d.Int()
	if n > len(d.Rest)/size {
		d.Fail()
		return 0
	}
	return n
}

// Float reads a float.
func (d *Decoder) Float() float64 {
	if len(d.Rest) < 8 {
		d.Fail()
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(d.Rest))
	d.Rest = d.Rest[8:]
	return x
}

// Finite reads a float that must be finite.
func (d *Decoder) Finite() float64 {
	x := d.Float()
	if !(math.Abs(x) <= math.MaxFloat64) {
		d.Fail()
		return 0
	}
	return x
}

// Finite32 reads a finite float of four bytes.
func (d *Decoder) Finite32() float32 {
	if len(d.Rest) >= 4 {
		x := math.Float32frombits(binary.LittleEndian.Uint32(d.Rest))
		if d.Rest = d.Rest[4:]; math.Abs(float64(x)) <= math.MaxFloat32 {
			return x
		}
	}
	d.Fail()
	return 0
}

// Text reads a text, which is not copied.
func (d *Decoder) Text() []byte {
	n := d.Count(1)
	text := d.Rest[:n:n]
	d.Rest = d.Rest[n:]
	return text
}
