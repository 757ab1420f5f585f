package format

import (
	"context"
	"errors"
	"io"
	"os"
)

// ReadOptions tunes reading. The zero value recognises the format and sets no limit.
type ReadOptions struct {
	// Format overrides what the content and the name suggest.
	Format Format
	// MaxBytes refuses an input that is larger than this once decompressed, with ErrTooLarge. 0 is no limit.
	MaxBytes int64
}

// ErrTooLarge is wrapped by the error for an input past ReadOptions.MaxBytes.
var ErrTooLarge = errors.New("the input is too large")

// ReadFile reads the network in a file.
func ReadFile(ctx context.Context, path string, opts ReadOptions) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(ctx, file, path, opts)
}

// Read reads a network. The name appears in errors, and hints at the format. An *os.File is read fastest.
func Read(_ context.Context, _ io.Reader, _ string, _ ReadOptions) (*Model, error) {
	return nil, errors.ErrUnsupported
}
