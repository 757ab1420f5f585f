package pricing

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// smallFile is the size below which a file is read whole without asking whether it is dense.
const smallFile = 2 << 20

// Problem is a stored problem file, in any format.
type Problem struct {
	Path string
	// FileName is the name that it was submitted under. It appears in errors, and hints at the format.
	FileName string
	Format   format.Format
	// MaxBytes limits its size once decompressed. 0 is no limit.
	MaxBytes int64
	// Read has the reader's other options.
	Read format.ReadOptions
	// Scratch is a directory for the .gfn made of a large text file. It defaults to the Service's, or the system's.
	Scratch string
	// Nodes and Arcs, if Inspect has told them, save reading the file in a way that turns out not to suit it.
	Nodes, Arcs int
}

// Shape is what Inspect finds.
type Shape struct {
	Nodes, Arcs int
	// Memory estimates the bytes that a solve with the default options needs.
	Memory int64
	// Warnings, Notes and Columns are the reader's.
	Warnings, Notes []string
	Columns         []format.Column
}

// MemoryFor estimates the bytes that a solve needs. Relaxing repeatably needs all arcs in memory, however dense.
func (s Shape) MemoryFor(opts solver.Options) int64 {
	if !opts.Relax || !opts.Repeatable {
		return s.Memory
	}
	return max(s.Memory, wholeMemory(s.Nodes, s.Arcs))
}

func wholeMemory(nodes, arcs int) int64 {
	const fixed, perNode, perArc = 1 << 20, 400, 160
	return fixed + int64(nodes)*perNode + int64(arcs)*perArc
}

// Inspect reads a whole problem, without holding the arcs of a large one, and returns the reader's error if any.
func Inspect(ctx context.Context, p Problem) (Shape, error) {
	in, err := Open(ctx, p)
	if err != nil {
		return Shape{}, err
	}
	defer in.Close()
	return in.Inspect(ctx)
}

// Inspect reads whatever Open left on the disk.
func (in *Input) Inspect(ctx context.Context) (Shape, error) {
	m := in.Model
	shape := Shape{Nodes: m.NumNodes(), Arcs: m.CountArcs(), Warnings: m.Warnings, Notes: m.Notes, Columns: m.Columns}
	shape.Memory = wholeMemory(shape.Nodes, shape.Arcs)
	if routes := m.Routes(); routes != nil {
		shape.Memory = pool.RoutesMemory(routes)
	}
	if in.file == nil {
		return shape, nil
	}
	if pool.OfFile(in.file).Suits() {
		shape.Memory = pool.Memory(in.file)
	}
	if err := in.file.Each(ctx, 1, func(int, *network.Arcs) error { return nil }); err != nil {
		return Shape{}, in.named(err)
	}
	return shape, nil
}

// Input is an open problem.
type Input struct {
	// Model suits every writer of solutions until Close. The arcs of a large one are in its Stream.
	Model *format.Model

	problem Problem
	file    *gfn.File // nil while the arcs are only in memory
	handle  *os.File
	scratch bool
}

// Open reads a problem's nodes, and its arcs too unless they may be many.
func Open(ctx context.Context, p Problem) (*Input, error) {
	in := &Input{problem: p}
	stored, err := os.Open(p.Path)
	if err != nil {
		return nil, err
	}
	if err = in.open(ctx, stored); in.handle != stored {
		err = errors.Join(err, stored.Close())
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	if p.Read.Sense != "" { // a .gfn does not go through the reader
		in.Model.Maximize = p.Read.Sense == format.Maximize
	}
	return in, nil
}

func (in *Input) open(ctx context.Context, stored *os.File) error {
	p := in.problem
	info, err := stored.Stat()
	if err != nil {
		return err
	}
	start := make([]byte, len(gfn.Magic))
	if _, err := stored.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	opts := p.Read
	opts.Format, opts.MaxBytes = p.Format, p.MaxBytes
	switch {
	case opts.Metric != "": // points, which are few beside their routes
	case gfn.Is(start) && cmp.Or(p.Format, format.GFN) == format.GFN:
		in.handle = stored
		return in.named(in.openGFN())
	case pool.Dense(p.Nodes, p.Arcs) || (p.Arcs == 0 && info.Size() >= smallFile):
		return in.spill(func(w io.Writer) (err error) {
			in.Model, err = format.ConvertToGFN(ctx, w, stored, p.FileName, opts)
			return err
		})
	}
	in.Model, err = format.Read(ctx, stored, p.FileName, opts)
	return err
}

func (in *Input) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", cmp.Or(in.problem.FileName, "the input"), err)
}

func (in *Input) openGFN() error {
	info, err := in.handle.Stat()
	if err != nil {
		return err
	}
	if in.file, err = gfn.Open(in.handle, info.Size()); err != nil {
		return err
	}
	// Constant columns take no room, so a small file can hold any number of nodes.
	const bytesPerNode = 16
	if limit := in.problem.MaxBytes; limit > 0 && !in.scratch && max(info.Size(), int64(in.file.NumNodes)*bytesPerNode) > limit {
		return fmt.Errorf("%w: the limit is %d bytes", format.ErrTooLarge, limit)
	}
	if in.Model == nil {
		in.Model = &format.Model{Format: format.GFN}
		if in.Model.Network, err = in.file.Outline(); err != nil {
			return err
		}
	}
	if in.Model.NumArcs() == 0 {
		in.Model.Stream, in.Model.StreamedArcs = in.file.Stream, in.file.NumArcs
	}
	return nil
}

// spill writes a scratch .gfn and opens it.
func (in *Input) spill(write func(io.Writer) error) (err error) {
	if in.handle, err = os.CreateTemp(in.problem.Scratch, "pricing-*.gfn"); err != nil {
		return err
	}
	in.scratch = true
	_ = os.Remove(in.handle.Name()) // where an open file can be removed, not even a crash leaves it behind
	out := bufio.NewWriter(in.handle)
	if err := cmp.Or(write(out), out.Flush()); err != nil {
		return err
	}
	return in.openGFN()
}

// store returns the arcs if they are in a file or are routes, and otherwise nil.
func (in *Input) store(ctx context.Context) (store pool.Store, err error) {
	if in.file != nil {
		store = pool.OfFile(in.file)
	} else if in.Model.Routes() != nil {
		store, err = pool.For(ctx, in.Model.Network)
	}
	return store, err
}

// cargo returns what workers need, and first writes arcs that are only in memory to a file.
func (in *Input) cargo() (*cargo, error) {
	if routes := in.Model.Routes(); routes != nil {
		return cargoOfRoutes(routes), nil
	}
	if err := in.segment(); err != nil {
		return nil, err
	}
	return cargoOfFile(in.file)
}

// segment makes sure that the arcs are in a .gfn. Those of a small network are cut fine enough to share out.
func (in *Input) segment() error {
	const segments, fewestArcs = 64, 256
	if in.file != nil {
		return nil
	}
	return in.spill(func(out io.Writer) error {
		w := gfn.NewWriter(out)
		w.SegmentArcs = max(fewestArcs, in.Model.NumArcs()/segments)
		return cmp.Or(w.AddArcs(&in.Model.Arcs), w.Finish(in.Model.Network))
	})
}

// network returns the model's network, with its arcs in store if that is not nil.
func (in *Input) network(store pool.Store) *network.Network {
	net := *in.Model.Network
	if store != nil {
		net.Arcs, net.Store = network.Arcs{}, store
	}
	return &net
}

// Close releases the file behind the model.
func (in *Input) Close() {
	if in.handle == nil {
		return
	}
	_ = in.handle.Close() // it was only read, or is scratch
	if in.scratch {
		_ = os.Remove(in.handle.Name())
	}
}
