package format

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/gainflow/gainflow/internal/dense/gfn"
)

// leastLeftOnDisk is the fewest arcs whose memory matters.
const leastLeftOnDisk = 1_000_000

// Open is ReadFile, but it leaves the arcs of a large, uncompressed .gfn in the file, as the network's Store.
// The solver, the verifier and the writers take such a model like any other. Close it afterwards.
func Open(ctx context.Context, path string, opts ReadOptions) (*Model, error) {
	file := openLargeGFN(path, opts)
	if file == nil {
		return ReadFile(ctx, path, opts)
	}
	net, err := file.Stored()
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Model{Network: net, Format: GFN, Stream: file.Stream, StreamedArcs: file.NumArcs}, nil
}

// openLargeGFN returns nil for anything else, and for options that the ordinary reader must see to.
// That reader also says what is wrong with a damaged file.
func openLargeGFN(path string, opts ReadOptions) *gfn.File {
	if named, err := Parse(string(opts.Format)); err == nil && named == GFN {
		opts.Format = ""
	}
	opts.Encoding, opts.Decimal = "", ""
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || opts != (ReadOptions{}) {
		return nil
	}
	file, err := gfn.OpenFile(path)
	if err != nil {
		return nil
	}
	if file.NumArcs < leastLeftOnDisk {
		_ = file.Close()
		return nil
	}
	return file
}

// Close releases the file that Open left the arcs in, if any.
func (m *Model) Close() error {
	if file, ok := m.Store.(io.Closer); ok {
		return file.Close()
	}
	return nil
}
