package points

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	npyMagic = "\x93NUMPY"
	// maxHeader is more than numpy writes for any plain array.
	maxHeader = 1 << 16
	// maxItems bounds an array at 32 GB as float64.
	maxItems = 1 << 32
)

// array is a .npy file whose header has been read.
type array struct {
	in    io.Reader
	shape []int
	items int
	// kind is numpy's letter for the type, and size the bytes of an item.
	kind    byte
	size    int
	order   binary.ByteOrder
	fortran bool
}

func openArray(in io.Reader) (*array, error) {
	var start [len(npyMagic) + 6]byte
	if _, err := io.ReadFull(in, start[:len(npyMagic)+4]); err != nil || !strings.HasPrefix(string(start[:]), npyMagic) {
		return nil, errors.Join(errors.New("it is not a numpy array"), err)
	}
	if start[len(npyMagic)] > 1 { // later versions give the header's length in four bytes
		if _, err := io.ReadFull(in, start[len(npyMagic)+4:]); err != nil {
			return nil, err
		}
	}
	length := binary.LittleEndian.Uint32(start[len(npyMagic)+2:])
	if length > maxHeader {
		return nil, errors.New("its header is too long")
	}
	header := make([]byte, length)
	if _, err := io.ReadFull(in, header); err != nil {
		return nil, err
	}
	a := &array{in: in, order: binary.LittleEndian, items: 1}
	return a, a.parse(string(header))
}

func (a *array) parse(header string) error {
	field := func(name, value string) string {
		if m := regexp.MustCompile(`['"]` + name + `['"]\s*:\s*` + value).FindStringSubmatch(header); m != nil {
			return m[1]
		}
		return ""
	}
	kind, shape := field("descr", `['"]([^'"]*)['"]`), field("shape", `(\([^)]*\))`)
	if a.fortran = field("fortran_order", `(\w+)`) == "True"; len(kind) < 2 || shape == "" {
		return errors.New("it is not a plain array of numbers or text")
	}
	if kind[0] == '>' {
		a.order = binary.BigEndian
	}
	if a.kind = kind[1]; a.kind == 'O' {
		return errors.New("it holds Python objects, as rows of different lengths do: make it a plain array of numbers or text")
	}
	size, err := strconv.ParseUint(kind[2:], 10, 16)
	if a.size = int(size); a.kind == 'U' {
		a.size *= 4
	}
	if err != nil || size == 0 {
		return fmt.Errorf("its type %s is not one of numbers or text", text.Quote(kind))
	}
	for _, word := range strings.FieldsFunc(shape, func(r rune) bool { return strings.ContainsRune("(), L", r) }) {
		n, err := strconv.ParseUint(word, 10, 31)
		if a.shape, a.items = append(a.shape, int(n)), a.items*int(n); err != nil || a.items > maxItems {
			return fmt.Errorf("its shape %s is too large", text.Quote(shape))
		}
	}
	return nil
}

// each reads the items a batch at a time, so that a header which claims more than there is costs no memory.
func (a *array) each(use func(batch []byte)) error {
	const batchBytes = 256 << 10
	buffer := make([]byte, min(a.items, batchBytes/a.size+1)*a.size)
	for left := a.items * a.size; left > 0; left -= len(buffer) {
		buffer = buffer[:min(left, len(buffer))]
		if _, err := io.ReadFull(a.in, buffer); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return errors.New("it has fewer items than its shape says")
		} else if err != nil {
			return err
		}
		use(buffer)
	}
	extra, err := io.Copy(io.Discard, io.LimitReader(a.in, 1)) // reaching the end is what tests the zip's checksum
	if extra > 0 {
		return errors.New("it has more items than its shape says")
	}
	return err
}

// numbers returns the items row by row. At most room are made room for before they have been read.
func (a *array) numbers(room int) ([]float64, error) {
	decode := a.decoder()
	if decode == nil {
		return nil, fmt.Errorf("its type is %c%d, and must be one of floats or integers", a.kind, a.size)
	}
	values := mem.Room[float64](min(a.items, room))
	native := a.kind == 'f' && a.size == 8 && a.order == binary.ByteOrder(binary.LittleEndian)
	err := a.each(func(batch []byte) {
		for ; native && len(batch) >= 8; batch = batch[8:] {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(batch)))
		}
		for ; len(batch) > 0; batch = batch[a.size:] {
			values = append(values, decode(batch))
		}
	})
	if err != nil || !a.fortran || len(a.shape) != 2 {
		return values, err
	}
	byRow := make([]float64, len(values))
	for k, x := range values {
		byRow[k%a.shape[0]*a.shape[1]+k/a.shape[0]] = x
	}
	return byRow, nil
}

func (a *array) decoder() func([]byte) float64 {
	var bits func([]byte) uint64
	switch a.size {
	case 1:
		bits = func(b []byte) uint64 { return uint64(b[0]) }
	case 2:
		bits = func(b []byte) uint64 { return uint64(a.order.Uint16(b)) }
	case 4:
		bits = func(b []byte) uint64 { return uint64(a.order.Uint32(b)) }
	case 8:
		bits = a.order.Uint64
	default:
		return nil
	}
	switch spare := 64 - 8*a.size; {
	case a.kind == 'u' || a.kind == 'b':
		return func(b []byte) float64 { return float64(bits(b)) }
	case a.kind == 'i':
		return func(b []byte) float64 { return float64(int64(bits(b)<<spare) >> spare) }
	case a.kind != 'f' || a.size == 1:
		return nil
	case a.size == 2:
		return func(b []byte) float64 { return half(uint16(bits(b))) }
	case a.size == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(uint32(bits(b)))) }
	}
	return func(b []byte) float64 { return math.Float64frombits(bits(b)) }
}

// half decodes a 16-bit float.
func half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// texts returns the items of an array of text, or of numbers written out.
func (a *array) texts() (all []string, err error) {
	if a.kind != 'U' && a.kind != 'S' {
		numbers, err := a.numbers(0)
		for _, x := range numbers {
			all = append(all, strconv.FormatFloat(x, 'f', -1, 64))
		}
		return all, err
	}
	err = a.each(func(batch []byte) {
		for ; len(batch) > 0; batch = batch[a.size:] {
			item := batch[:a.size]
			if a.kind == 'U' {
				item = nil
				for k := 0; k < a.size; k += 4 {
					item = utf8.AppendRune(item, rune(a.order.Uint32(batch[k:])))
				}
			}
			all = append(all, strings.ToValidUTF8(strings.TrimRight(string(item), "\x00"), "?"))
		}
	})
	return all, err
}

// npyHeader returns what comes before the items of an array, which is a multiple of 64 bytes.
func npyHeader(kind, shape string) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", kind, shape)
	header += strings.Repeat(" ", 63-(len(npyMagic)+4+len(header))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...)
}
