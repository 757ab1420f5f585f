// Package calvin reads and writes the links of CALVIN, the model of California's water, and writes its tables of results.
//
// CALVIN measures a link's flow on arrival, so a link is an arc with a gain of 1 and a take of 1/amplitude.
package calvin

import (
	"errors"
	"slices"

	"github.com/gainflow/gainflow/internal/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// The two nodes that have no row.
const (
	source = "SOURCE"
	sink   = "SINK"
)

// Links is what a links file says that its network does not.
type Links struct {
	// pieces holds each link's k.
	pieces []int32
	// An end that is Outside is SOURCE at the tail and SINK at the head, except on these links, in ascending order.
	fromSink, toSource []int
}

// Piece returns the k of link j, or 0 if it has none. Links may be nil.
func (l *Links) Piece(j int) int {
	if l == nil || j >= len(l.pieces) {
		return 0
	}
	return int(l.pieces[j])
}

// EndNames names the ends of link j.
func (l *Links) EndNames(nodes *network.Nodes, j int, arc network.Arc) (tail, head string) {
	name := func(v network.Node, usual, unusual string, exceptions []int) string {
		if v != network.Outside {
			return nodes.NodeName(v)
		}
		if _, found := slices.BinarySearch(exceptions, j); found {
			return unusual
		}
		return usual
	}
	return name(arc.Tail, source, sink, l.fromSink), name(arc.Head, sink, source, l.toSource)
}

// reader gathers the blocks of one file.
type reader struct {
	layout
	Links
	in      *text.Input
	names   *build.Names
	columns build.Columns
	bytes   int64 // committed so far
}

// Read reads a links file. The decimal mark is '.', ',' or, if the user gave none, 0.
// If spill is set, it gets the arcs in place of the network.
func Read(in *text.Input, decimalMark byte, spill build.Spill) (*network.Network, *Links, error) {
	l, ok := findLayout(in.Head())
	if !ok {
		return nil, nil, errors.New("expected CALVIN links, with the columns i, j, k, cost, amplitude, lower_bound, upper_bound")
	}
	for range l.skip {
		if _, err := in.ReadLine(); err != nil {
			return nil, nil, err
		}
	}
	l.chooseStyle(in.Head(), decimalMark)
	l.note(in.Log)
	r := &reader{layout: l, in: in, names: build.NewNames(), columns: build.Columns{Takes: true, Spill: spill}}
	if err := in.Parallel(func() text.BlockParser { return &parser{layout: l, file: r, hash: r.names.Hasher()} }); err != nil {
		return nil, nil, err
	}
	if r.columns.Count == 0 {
		return nil, nil, errors.New("there are no links below the header")
	}
	net := &network.Network{Arcs: r.columns.Arcs}
	net.NodeNames = r.names.Strings(in.Log)
	net.SupplyLower, net.SupplyUpper = mem.Make[float64](r.names.Len()), mem.Make[float64](r.names.Len())
	links := r.Links // a copy, so that the table of names can be freed
	return net, &links, nil
}

// capacity guesses the number of links from the length of those so far, generously: spare room is never touched.
func (r *reader) capacity(links int) int {
	expected := 1.3 * float64(links) * float64(r.in.Size) / float64(r.bytes)
	return max(int(min(expected, 1<<26)), 2*links)
}
