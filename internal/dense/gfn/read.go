package gfn

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// Read reads a whole network from a stream. With a file at hand, Open and Network need less memory.
func Read(in io.Reader) (*network.Network, error) {
	data, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	f, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	return f.Network()
}

// Outline returns the network without its arcs.
func (f *File) Outline() (*network.Network, error) {
	net := &network.Network{Offset: f.Offset, Maximize: f.Maximize}
	for i, block := range f.nodeBlocks {
		data, err := f.readTable("node block", f.nodeBlocks, i, nil)
		if err != nil {
			return nil, err
		}
		l, err := parseLayout(data, nodeColumns, len(data))
		if err != nil {
			return nil, damaged("node block", i, err)
		}
		for k, supply := range [nodeColumns]*[]float64{&net.SupplyLower, &net.SupplyUpper} {
			*supply = slices.Grow(*supply, l.rows)[:block.First+l.rows]
			decodeColumn((*supply)[block.First:], &l.columns[k], l.fields(data[l.recordsAt():], k))
		}
		names, err := l.names(data)
		if err != nil {
			return nil, damaged("node block", i, err)
		}
		net.NodeNames = append(net.NodeNames, names...)
	}
	if err := net.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return net, nil
}

// Network returns the whole network, checked and valid.
func (f *File) Network() (*network.Network, error) {
	if f.NumNodes+f.NumArcs > network.MaxSize {
		return nil, fmt.Errorf("%d nodes and %d arcs are past the limit of %d in memory", f.NumNodes, f.NumArcs, network.MaxSize)
	}
	net, err := f.Outline()
	if err != nil || f.NumArcs == 0 {
		return net, err
	}
	optional := [...]*[]float64{takeColumn: &net.Take, gainColumn: &net.Gain, lowerColumn: &net.Lower, upperColumn: &net.Upper}
	for i := range f.Segments {
		l, err := f.layoutOf(i)
		if err != nil {
			return nil, err
		}
		for k := takeColumn; k < arcColumns; k++ {
			if c := &l.columns[k]; *optional[k] == nil && (c.Encoding != constant || !same(c.Value, usual(k))) {
				*optional[k] = mem.Make[float64](f.NumArcs)
			}
		}
	}
	net.Tail, net.Head, net.Cost = mem.Make[network.Node](f.NumArcs), mem.Make[network.Node](f.NumArcs), mem.Make[float64](f.NumArcs)
	var nameArcs sync.Once
	err = f.each(context.Background(), runtime.GOMAXPROCS(0), true, func(first int, arcs *network.Arcs) error {
		copy(net.Tail[first:], arcs.Tail)
		copy(net.Head[first:], arcs.Head)
		copy(net.Cost[first:], arcs.Cost)
		for i, part := range [...][]float64{arcs.Take, arcs.Gain, arcs.Lower, arcs.Upper} {
			if all := *optional[takeColumn+i]; all != nil && copy(all[first:], part) == 0 {
				fill(all[first:first+arcs.NumArcs()], usual(takeColumn+i))
			}
		}
		if arcs.ArcNames != nil {
			nameArcs.Do(func() { net.ArcNames = make([]string, f.NumArcs) })
			copy(net.ArcNames[first:], arcs.ArcNames)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return net, nil
}

// Each calls visit for every segment, from so many goroutines at once; with one, in order. The arcs have no
// names, start at the index first, and are overwritten after the call.
func (f *File) Each(ctx context.Context, threads int, visit func(first int, arcs *network.Arcs) error) error {
	return f.each(ctx, threads, false, visit)
}

// Stream calls visit for every segment in order, with the arcs' names.
func (f *File) Stream(visit func(first int, arcs *network.Arcs) error) error {
	return f.each(context.Background(), 1, true, visit)
}

func (f *File) each(ctx context.Context, threads int, names bool, visit func(first int, arcs *network.Arcs) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(max(threads, 1), len(f.Segments)) {
		group.Go(func() error {
			b := Buffer{Names: names}
			for i := int(next.Add(1)) - 1; i < len(f.Segments); i = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				arcs, err := f.ReadSegment(i, &b)
				if err != nil {
					return err
				}
				if err := visit(f.Segments[i].First, arcs); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
