// Package nl reads the .nl files in which AMPL, Pyomo and JuMP hand a model to a solver, and writes the .sol files that
// they read back. The layout is that of Gay, "Writing .nl Files", as the AMPL solver library reads it.
//
// Ten lines of text are followed by segments in any order, as text or binary. The header's counts are only compared
// with what follows, and never size an allocation.
package nl

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"sync"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	headerLines = 10
	maxOptions  = 9
	// withTolerance is the value of the second option that adds a tolerance to the first line.
	withTolerance = "3"
	bigEndian     = 2
)

var opening = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[gbzhGBZH]\d*([ \t]+[-+.\deE]+)*[ \t]*(#.*)?\r?\n[ \t]*\d+[ \t]+\d+[ \t]+\d+\s`)
})

// Recognize reports whether a file starts as .nl does.
func Recognize(head []byte) bool {
	return len(head) > 1 && bytes.IndexByte([]byte("gbzhGBZH"), head[0]) >= 0 && head[1] <= '9' && opening().Match(head)
}

// IsBinary reports whether a file that was recognised has binary segments.
func IsBinary(head []byte) bool { return head[0]|0x20 != 'g' }

// Header is what the first ten lines say.
type Header struct {
	Variables, Rows int

	kind byte // g, b or z
	// options are the modelling system's own, which it wants back. tolerance follows them, or is "".
	options   []string
	tolerance string

	objectives, logicalRows    int
	nonlinearInBoth            int
	nonlinearInRows            int
	nonlinearInObjectives      int
	entries, costs             int
	order                      binary.ByteOrder
	binaries, integers         int
	integersAmongNonlinearOnes [3]int // in both, in rows alone, in objectives alone
}

// ReadHeader reads the first ten lines. After an error it returns as much as it has understood.
func ReadHeader(readLine func() ([]byte, error)) (Header, error) {
	h := Header{order: binary.LittleEndian}
	least := [headerLines]int{0, 3, 2, 2, 2, 2, 2, 2, 2, 5}
	for line := range headerLines {
		content, err := readLine()
		if errors.Is(err, io.EOF) {
			return h, text.At(line+1, errCutShort)
		} else if err != nil {
			return h, err
		}
		content, _, _ = bytes.Cut(content, []byte("#"))
		if fields := text.Fields(nil, content); line == 0 {
			err = h.readOptions(fields)
		} else {
			err = h.readCounts(line+1, fields, least[line])
		}
		if err != nil {
			return h, text.At(line+1, err)
		}
	}
	return h, build.CheckSize(h.Rows, h.Variables)
}

func (h *Header) readOptions(fields [][]byte) error {
	if len(fields) > 0 {
		h.kind = fields[0][0] | 0x20
	}
	switch h.kind {
	case 'g', 'b', 'z':
	case 'h':
		return errors.New("this .nl has 64-bit indices, which only a model past the solver's limits needs")
	default:
		return errors.New("an .nl file must start with g or b")
	}
	count, err := strconv.Atoi("0" + string(fields[0][1:]))
	if fields = fields[1:]; err != nil || count > maxOptions {
		return errors.New("the number of options must be from 0 to 9")
	}
	options := make([]string, count)
	for i := range options {
		if options[i] = "0"; i < len(fields) {
			options[i] = string(fields[i])
		}
		if _, err := strconv.Atoi(options[i]); err != nil {
			return fmt.Errorf("the option %s is not a whole number", text.Quote(options[i]))
		}
	}
	if h.options = options; count > 1 && options[1] == withTolerance {
		if h.tolerance = "0"; len(fields) > count {
			h.tolerance = string(fields[count])
		}
	}
	return nil
}

func (h *Header) readCounts(line int, fields [][]byte, least int) error {
	if len(fields) < least {
		return fmt.Errorf("this line of the header has %d numbers, and needs %d", len(fields), least)
	}
	var n [6]int
	for i, field := range fields[:min(len(fields), len(n))] {
		count, err := strconv.ParseUint(string(field), 10, 31)
		if err != nil {
			return fmt.Errorf("%s is not a count", text.Quote(field))
		}
		n[i] = int(count)
	}
	switch line {
	case 2:
		h.Variables, h.Rows, h.objectives, h.logicalRows = n[0], n[1], n[2], n[5]
	case 5:
		h.nonlinearInRows, h.nonlinearInObjectives, h.nonlinearInBoth = n[0], n[1], n[2]
	case 6:
		if n[2] > bigEndian && h.kind != 'g' {
			return errors.New("the file's numbers are not IEEE 754: write it as text")
		} else if n[2] == bigEndian {
			h.order = binary.BigEndian
		}
	case 7:
		h.binaries, h.integers, h.integersAmongNonlinearOnes = n[0], n[1], [3]int(n[2:5])
	case 8:
		h.entries, h.costs = n[0], n[1]
	}
	return nil
}

// integerColumns lists the integer variables, which are known by their places: each group of variables ends with them.
func (h *Header) integerColumns() (columns []int) {
	among := h.integersAmongNonlinearOnes
	for _, group := range [...]struct{ end, integers int }{
		{h.nonlinearInBoth, among[0]}, {h.nonlinearInRows, among[1]}, {h.nonlinearInObjectives, among[2]},
		{h.Variables, h.binaries + h.integers},
	} {
		for j := max(group.end-group.integers, 0); j < min(group.end, h.Variables); j++ {
			columns = append(columns, j)
		}
	}
	return columns
}
