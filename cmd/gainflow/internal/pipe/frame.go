// Package pipe is the protocol between the Python package and its child process, which are installed together.
// It is not a promise to anyone else: each side checks Version.
//
// A frame is the length of a header as four bytes, the header as JSON, and then the arrays that the header lists, each
// padded to eight bytes. Numbers are in the machine's own order, so an array is read straight into its column.
package pipe

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// Version rises with every change to the frames.
const Version = 1

// Type is the type of an array's items, as numpy names it.
type Type string

// Strings travel as Bytes, each followed by a zero.
const (
	Float Type = "f8"
	Long  Type = "i8"
	Index Type = "i4"
	Bytes Type = "u1"
)

const alignment = 8

func (t Type) size() int {
	switch t {
	case Float, Long:
		return 8
	case Index:
		return 4
	case Bytes:
		return 1
	}
	return 0
}

// Array is one of a frame's arrays.
type Array struct {
	Name  string `json:"name"`
	Type  Type   `json:"type"`
	Count int    `json:"count"`
	data  []byte // aligned for its type
}

// Arrays are a frame's.
type Arrays []Array

type item interface {
	float64 | int64 | int32 | byte
}

func typeOf[T item]() Type {
	switch any(T(0)).(type) {
	case float64:
		return Float
	case int64:
		return Long
	case int32:
		return Index
	}
	return Bytes
}

// Get returns the array with this name and type, or nil.
func Get[T item](arrays Arrays, name string) []T {
	for _, a := range arrays {
		if a.Name == name && a.Type == typeOf[T]() {
			if a.Count == 0 {
				return []T{}
			}
			return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(a.data))), a.Count)
		}
	}
	return nil
}

// Put adds an array unless it is nil. It makes no copy.
func Put[T item](arrays *Arrays, name string, values []T) {
	if values != nil {
		data := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*typeOf[T]().size())
		*arrays = append(*arrays, Array{name, typeOf[T](), len(values), data})
	}
}

// Strings returns the strings with this name, or nil.
func (a Arrays) Strings(name string) []string {
	data := Get[byte](a, name)
	if data == nil {
		return nil
	}
	all := strings.Split(string(data), "\x00")
	return all[:len(all)-1]
}

func appendString(data []byte, s string) []byte {
	return append(append(data, strings.ReplaceAll(s, "\x00", " ")...), 0)
}

// ReadRequest reads a frame of at most so many bytes. It returns io.EOF if there is none.
func ReadRequest(r io.Reader, limit int) (*Request, error) {
	var length uint32
	if err := binary.Read(r, binary.NativeEndian, &length); err != nil {
		return nil, err
	}
	header, err := io.ReadAll(io.LimitReader(r, int64(min(int(length), limit))))
	req := new(Request)
	if err == nil {
		err = json.Unmarshal(header, req)
	}
	if err != nil {
		return nil, fmt.Errorf("a request cannot be read: %w", err)
	}
	for i := range req.Arrays {
		a := &req.Arrays[i]
		if a.Type.size() == 0 || a.Count < 0 || a.Count > limit/a.Type.size() {
			return nil, fmt.Errorf("the array %q cannot have %d items of the type %q", a.Name, a.Count, a.Type)
		}
		size := a.Count * a.Type.size()
		words := mem.Make[uint64]((size + alignment - 1) / alignment)
		a.data, limit = unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), len(words)*alignment), limit-size
		if _, err := io.ReadFull(r, a.data); err != nil {
			return nil, fmt.Errorf("the array %q is cut short", a.Name)
		}
	}
	return req, nil
}

// Write sends the reply.
func (r *Reply) Write(w *bufio.Writer) error {
	r.Version = Version
	header, err := json.Marshal(r)
	if err != nil {
		return err
	}
	// The writer keeps its first error for Flush.
	_, _ = w.Write(append(binary.NativeEndian.AppendUint32(nil, uint32(len(header))), header...))
	var padding [alignment]byte
	for _, a := range r.Arrays {
		_, _ = w.Write(a.data)
		_, _ = w.Write(padding[:-len(a.data)&(alignment-1)])
	}
	return w.Flush()
}
