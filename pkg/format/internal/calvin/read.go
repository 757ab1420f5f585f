// Package calvin reads and writes the links of CALVIN, the model of California's water, and writes its tables of results.
//
// CALVIN measures a link's flow on arrival, so a link is an arc with a gain of 1 and a take of 1/amplitude.
package calvin

import (
	"errors"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/system/mem"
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
	warnOfMisspelling(net, in.Log)
	links := r.Links // a copy, so that the table of names can be freed
	return net, &links, nil
}

// warnOfMisspelling points out nodes that cannot pass flow on, since a misspelt name makes one.
func warnOfMisspelling(net *network.Network, log *text.Log) {
	links := make([]uint8, net.NumNodes()+1) // 0, 1, or 3 for more
	for j, tail := range net.Tail {
		head := net.Head[j]
		links[tail+1] = links[tail+1]<<1&2 | 1
		links[head+1] = links[head+1]<<1&2 | 1
	}
	var deadEnds text.Tally
	for v, name := range net.NodeNames {
		if len(name) <= len(source) && (strings.EqualFold(name, source) || strings.EqualFold(name, sink)) {
			log.Warnf("%s is an ordinary node that must balance: only SOURCE and SINK, in capitals, need not", text.Quote(name))
		} else if links[v+1] == 1 {
			deadEnds.Add(name)
		}
	}
	if deadEnds.Count > 0 {
		log.Warnf("these nodes have only one link, which can therefore carry nothing: %s", &deadEnds)
	}
}

// capacity guesses the number of links from the length of those so far, generously: spare room is never touched.
func (r *reader) capacity(links int) int {
	expected := 1.3 * float64(links) * float64(r.in.Size) / float64(r.bytes)
	return max(int(min(expected, 1<<26)), 2*links)
}
