// Package change reads the tables of a study against its model, and applies a scenario's changes to that model.
package change

import (
	"math"

	"github.com/gainflow/gainflow/internal/study/wire"
)

// Field is what an edit changes. The values are stored in plans.
type Field uint8

// The fields of an arc, and from Supply on those of a node.
const (
	Cost Field = iota
	Lower
	Upper
	Gain
	Loss // 1 − gain
	Take
	Amplitude // 1 / take
	Supply    // the figure of a node's row, whose sense stays
	Figure    // Supply for a model whose rows always have one, so that "at least 0" cannot stand for "unlimited"
	Surplus   // Supply, only where that is positive
	Deficit   // Supply, only where that is negative
	MinSupply
	MaxSupply
	Limit // the most that a node supplies or takes, where it need do neither
	numFields
)

// OfNode reports whether the field is a node's.
func (f Field) OfNode() bool { return f >= Supply }

// Target is an arc or a node by its index or, if it is negative, the set ^Target of several.
type Target int32

// Sets holds the arcs or nodes that each pattern matches, ascending.
type Sets [][]int32

// Edit is one cell of a table of changes.
type Edit struct {
	Target Target
	Field  Field
	// Times is set if Value multiplies what is there.
	Times bool
	Value float64
}

// An edit is stored as its field with these flags, and then its target and value unless they are the previous edit's.
const (
	fieldMask  = 1<<4 - 1
	flagTimes  = 1 << 4
	flagTarget = 1 << 5
	flagValue  = 1 << 6
	flagSet    = 1 << 7
)

// Append appends the encoding of edits. Encodings may be joined.
func Append(b []byte, edits []Edit) []byte {
	for i, e := range edits {
		at, tag := len(b), byte(e.Field)
		b = append(b, 0)
		if e.Times {
			tag |= flagTimes
		}
		switch {
		case i > 0 && e.Target == edits[i-1].Target:
		case e.Target < 0:
			tag, b = tag|flagTarget|flagSet, wire.AppendInt(b, int(^e.Target))
		default:
			tag, b = tag|flagTarget, wire.AppendInt(b, int(e.Target))
		}
		if i == 0 || e.Value != edits[i-1].Value {
			tag, b = tag|flagValue, wire.AppendFloat(b, e.Value)
		}
		b[at] = tag
	}
	return b
}

// Decode appends the edits in b to dst.
func Decode(dst []Edit, b []byte) ([]Edit, error) {
	d := wire.Decoder{Rest: b}
	var e Edit
	for len(d.Rest) > 0 {
		tag := d.Byte()
		if e.Field, e.Times = Field(tag&fieldMask), tag&flagTimes != 0; e.Field >= numFields {
			d.Fail()
		}
		if tag&flagTarget != 0 {
			e.Target = Target(d.Below(math.MaxInt32))
		}
		if tag&flagSet != 0 {
			e.Target = ^e.Target
		}
		if tag&flagValue != 0 {
			e.Value = d.Float()
		}
		dst = append(dst, e)
	}
	return dst, d.Err
}
