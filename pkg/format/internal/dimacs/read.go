// Package dimacs reads and writes the DIMACS formats min, max and asn, and gmin, which adds gains to min.
package dimacs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// kind is the word after the p.
type kind uint8

const (
	minCost kind = iota
	generalized
	maxFlow
	assignment
)

const (
	// maxUnusedNodes bounds the memory that a problem line alone can claim.
	maxUnusedNodes = 1 << 22
	// shortestArc is the length of "a 1 2 3\n".
	shortestArc = 8
)

// header is the problem line.
type header struct {
	kind        kind
	nodes, arcs int
	line        int
}

// reader gathers the blocks of one file.
type reader struct {
	header
	in       *text.Input
	columns  build.Columns
	supplies []supply
}

// supply is a node line. For max, its amount is 1 at the source and -1 at the sink.
type supply struct {
	node   network.Node
	line   int
	amount float64
}

// Read reads a problem of any kind. If spill is set, it gets the arcs of min and gmin in place of the network.
// A few bytes can declare many nodes, so it asks allow for their number first.
func Read(in *text.Input, spill build.Spill, allow func(nodes int) error) (*network.Network, error) {
	h, err := readHeader(in)
	if err == nil {
		err = allow(h.nodes)
	}
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, in: in}
	if h.kind == minCost || h.kind == generalized {
		r.columns.Spill = spill
	}
	if err := in.Parallel(func() text.BlockParser { return &parser{header: h, file: r} }); err != nil {
		return nil, err
	}
	return r.finish()
}

// Recognize reports whether the first line that is not a comment is one of DIMACS.
func Recognize(head []byte) bool {
	for line := range bytes.Lines(head) {
		fields := text.Fields(nil, line)
		switch {
		case isComment(fields):
			// "cost,from,to" would pass for a comment.
			if len(fields) > 0 && bytes.ContainsAny(fields[0], ",;") {
				return false
			}
		case len(fields[0]) > 1 || len(fields) < 2:
			return false
		case fields[0][0]|0x20 == 'p':
			return true
		default:
			_, err := strconv.Atoi(string(fields[1]))
			return err == nil && (fields[0][0]|0x20 == 'a' || fields[0][0]|0x20 == 'n')
		}
	}
	return bytes.HasPrefix(head, []byte("c ")) || bytes.HasPrefix(head, []byte("c\n"))
}

// HasProblemLine reports whether the first line that is not a comment is a sound problem line.
func HasProblemLine(head []byte) bool {
	for line := range bytes.Lines(head) {
		if fields := text.Fields(nil, line); !isComment(fields) {
			_, err := parseHeader(fields)
			return err == nil
		}
	}
	return false
}

func isComment(fields [][]byte) bool {
	return len(fields) == 0 || strings.IndexByte("cC#%", fields[0][0]) >= 0
}

func readHeader(in *text.Input) (header, error) {
	for {
		line, err := in.ReadLine()
		if errors.Is(err, io.EOF) {
			return header{}, errors.New(`there is no problem line, such as "p min NODES ARCS"`)
		} else if err != nil {
			return header{}, err
		}
		if fields := text.Fields(nil, line); !isComment(fields) {
			h, err := parseHeader(fields)
			if err != nil {
				return header{}, text.At(in.Line, err)
			}
			h.line = in.Line
			return h, nil
		}
	}
}

func parseHeader(fields [][]byte) (header, error) {
	var h header
	if len(fields) != 4 || !bytes.EqualFold(fields[0], []byte("p")) {
		return h, fmt.Errorf(`expected the problem line "p min NODES ARCS", but found %s`, text.Quote(bytes.Join(fields, []byte(" "))))
	}
	switch strings.ToLower(string(fields[1])) {
	case "min":
		h.kind = minCost
	case "gmin":
		h.kind = generalized
	case "max":
		h.kind = maxFlow
	case "asn":
		h.kind = assignment
	default:
		return h, fmt.Errorf("the problem is %s, and must be min, gmin, max or asn", text.Quote(fields[1]))
	}
	for i, count := range []*int{&h.nodes, &h.arcs} {
		n, err := strconv.Atoi(string(fields[2+i]))
		if n < 0 || (err != nil && !errors.Is(err, strconv.ErrRange)) {
			return h, fmt.Errorf("%s is not a number of %s", text.Quote(fields[2+i]), [...]string{"nodes", "arcs"}[i])
		}
		*count = n
	}
	if err := build.CheckSize(h.nodes, h.arcs); err != nil {
		return h, err
	}
	return h, nil
}

// capacity believes the problem line only as far as the input could bear it out.
func (r *reader) capacity() int {
	return min(r.arcs, max(int(min(r.in.Size/shortestArc, 1<<26)), 8*r.columns.Count, 1<<16))
}

func (r *reader) finish() (*network.Network, error) {
	if found := r.columns.Count; found < r.arcs {
		return nil, text.At(r.line, fmt.Errorf("the problem line declares %d arcs, but the file ends at line %d with only %d",
			r.arcs, r.in.Line, found))
	}
	if used := 2*r.arcs + len(r.supplies); r.nodes-used > maxUnusedNodes {
		return nil, text.At(r.line, fmt.Errorf("the problem line declares %d nodes, but the file can use at most %d", r.nodes, used))
	}
	if err := r.repeatedNode(); err != nil {
		return nil, err
	}
	net := &network.Network{Arcs: r.columns.Arcs}
	net.SupplyLower, net.SupplyUpper = mem.Make[float64](r.nodes), mem.Make[float64](r.nodes)
	for _, s := range r.supplies {
		net.SupplyLower[s.node], net.SupplyUpper[s.node] = s.amount, s.amount
	}
	switch r.kind {
	case maxFlow:
		return net, r.finishMaxFlow(net)
	case assignment:
		return net, r.finishAssignment(net)
	default:
		return net, nil
	}
}

// repeatedNode returns an error if a node has two node lines.
func (r *reader) repeatedNode() error {
	given := make([]bool, r.nodes)
	for _, s := range r.supplies {
		if given[s.node] {
			return text.At(s.line, fmt.Errorf("node %d already has a node line", s.node+1))
		}
		given[s.node] = true
	}
	return nil
}

// finishMaxFlow frees the two terminals and pays 1 for each unit that leaves the source, so it needs no return arc.
func (r *reader) finishMaxFlow(net *network.Network) error {
	if len(r.supplies) != 2 || r.supplies[0].amount == r.supplies[1].amount {
		return text.At(r.line, errors.New(`a max problem needs one source, "n NODE s", and one sink, "n NODE t"`))
	}
	var source network.Node
	for _, s := range r.supplies {
		if s.amount > 0 {
			source = s.node
		}
		net.SupplyLower[s.node], net.SupplyUpper[s.node] = math.Inf(-1), math.Inf(1)
	}
	for j, tail := range net.Tail {
		if tail == source {
			net.Cost[j]++
		}
		if net.Head[j] == source {
			net.Cost[j]--
		}
	}
	net.Maximize = true
	return nil
}

// finishAssignment has every node without a node line demand one unit.
func (r *reader) finishAssignment(net *network.Network) error {
	for v, amount := range net.SupplyLower {
		if amount == 0 {
			net.SupplyLower[v], net.SupplyUpper[v] = -1, -1
		}
	}
	for j, tail := range net.Tail {
		if net.SupplyLower[tail] < 0 || net.SupplyLower[net.Head[j]] > 0 {
			return fmt.Errorf("arc %d, from %d to %d, must go from a node with a node line to one without", j+1, tail+1, net.Head[j]+1)
		}
	}
	if left := len(r.supplies); 2*left != r.nodes {
		r.in.Warnf("one side has %d nodes and the other %d, so there is no perfect matching", left, r.nodes-left)
	}
	return nil
}
