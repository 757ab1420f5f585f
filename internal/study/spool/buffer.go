package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// heldBytes is the size up to which a Buffer needs no file.
const heldBytes = 1 << 20

// ErrScratch is wrapped by the errors of a scratch file.
var ErrScratch = errors.New("cannot use the directory for temporary files")

func scratchError(err error) error {
	if err != nil {
		return fmt.Errorf("%w: %w", ErrScratch, err)
	}
	return nil
}

func create(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, "gainflow-*.tmp")
	if err == nil {
		_ = os.Remove(file.Name()) // where an open file can be removed, not even a crash leaves it behind
	}
	return file, err
}

func discard(file *os.File) {
	if file != nil {
		_ = file.Close() // nothing in it is wanted
		_ = os.Remove(file.Name())
	}
}

// Buffer keeps what is written to it: in memory while that is little, and then in a scratch file in Dir.
type Buffer struct {
	Dir string

	held []byte
	file *os.File
	size int64
}

func (b *Buffer) Write(p []byte) (n int, err error) {
	if b.file == nil && len(b.held)+len(p) <= heldBytes {
		b.held, b.size = append(b.held, p...), b.size+int64(len(p))
		return len(p), nil
	}
	if b.file == nil {
		if b.file, err = create(b.Dir); err == nil {
			_, err = b.file.Write(b.held)
		}
		if b.held = nil; err != nil {
			return 0, scratchError(err)
		}
	}
	n, err = b.file.Write(p)
	b.size += int64(n)
	return n, scratchError(err)
}

// Size returns the number of bytes written.
func (b *Buffer) Size() int64 { return b.size }

// Reader returns a reader of what has been written so far.
func (b *Buffer) Reader() *io.SectionReader {
	if b.file != nil {
		return io.NewSectionReader(b.file, 0, b.size)
	}
	return io.NewSectionReader(bytes.NewReader(b.held), 0, b.size)
}

// Close removes the scratch file.
func (b *Buffer) Close() {
	discard(b.file)
	*b = Buffer{}
}
