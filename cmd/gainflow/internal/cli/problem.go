package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// problem is a model whose arcs are in memory or, if file is set, left in a .gfn.
type problem struct {
	*format.Model
	file *gfn.File
}

// load reads the model at path.
// It leaves the arcs of a plain .gfn in their file if stream approves.
func (f *readFlags) load(cmd *cobra.Command, path string, stream func(*gfn.File) bool) (problem, error) {
	file := f.openGFN(path)
	if file != nil && !stream(file) {
		_ = file.Close()
		file = nil
	}
	if file == nil {
		m, err := f.read(cmd, path)
		return problem{Model: m}, err
	}
	net, err := file.Outline()
	if err != nil {
		_ = file.Close()
		return problem{}, fmt.Errorf("%s: %w", path, err)
	}
	m := &format.Model{Network: net, Format: format.GFN, StreamedArcs: file.NumArcs}
	m.Stream = func(visit func(int, *network.Arcs) error) error {
		buffer := gfn.Buffer{Names: true}
		for i, segment := range file.Segments {
			arcs, err := file.ReadSegment(i, &buffer)
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			if err := visit(segment.First, arcs); err != nil {
				return err
			}
		}
		return nil
	}
	return problem{m, file}, nil
}

// openGFN returns nil for anything but a sound .gfn. The ordinary reader says what is wrong with another.
func (f *readFlags) openGFN(path string) *gfn.File {
	if named, _ := format.Parse(f.format); (named != "" && named != format.GFN) || f.nodes != "" || !isRegularFile(path) {
		return nil
	}
	file, err := gfn.OpenFile(path)
	if err != nil {
		return nil
	}
	return file
}

func always(*gfn.File) bool { return true }

func (p problem) solve(ctx context.Context, opts solver.Options) (*network.Solution, error) {
	if p.file != nil {
		return pool.Solve(ctx, p.file, p.Network, opts, nil)
	}
	return solver.Solve(ctx, p.Network, opts)
}

func (p problem) verify(ctx context.Context, sol *network.Solution) error {
	if p.file != nil {
		return pool.Verify(ctx, p.file, p.Network, sol)
	}
	return verify.Solution(p.Network, sol)
}

func (p problem) close() {
	if p.file != nil {
		_ = p.file.Close() // it was only read
	}
}
