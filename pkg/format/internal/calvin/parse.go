package calvin

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// parser parses one block of links. Lines that are laid out as programs write them take the quick path.
// It gives up on anything else, errors included, and leaves the line to parseLine.
type parser struct {
	layout
	file *reader
	hash build.Hasher

	size   int
	arcs   build.Batch
	pieces []int32
	// names and hashes hold each link's tail and then its head. Numbering them has to wait for Commit.
	names  [][]byte
	hashes []uint32
	row    []string
	line   int
	err    error
}

func (p *parser) Parse(block text.Block) {
	p.size, p.line, p.err = block.End, 0, nil
	p.arcs.Reset(block.Lines)
	room := len(p.arcs.Tail)
	p.pieces, p.names, p.hashes = slices.Grow(p.pieces[:0], room), slices.Grow(p.names[:0], 2*room), slices.Grow(p.hashes[:0], 2*room)
	b, quick := block.Text, p.isUsual()
	for i := 0; i < block.End && p.err == nil; {
		p.line++
		next := i + bytes.IndexByte(b[i:], '\n') + 1
		if !quick || !p.quickLink(b, i, next) {
			p.err = p.parseLine(b[i:next])
		}
		i = next
	}
}

// quickLink parses the line b[i:next], or gives up.
func (p *parser) quickLink(b []byte, i, next int) bool {
	var tail, head []byte
	for range p.column[fieldPiece] {
		n := bytes.IndexByte(b[i:next], p.delimiter)
		if n <= 0 || !isPlain(b[i]) || !isPlain(b[i+n-1]) {
			return false
		}
		tail, head = head, b[i:i+n]
		i += n + 1
	}
	piece, end := number.ScanIndex(b, i)
	var values [4]float64
	for f := range values {
		if end == i || b[end] != p.delimiter {
			return false
		}
		i = end + 1
		values[f], end = number.Scan(b, i)
	}
	cost, take, lower, upper := values[0], 1/values[1], values[2], values[3]
	// x−x is 0 only for a finite x.
	if end == i || text.NextLine(b, end) == 0 || cost-cost != take-take || take == 0 || !tolerance.IsRange(lower, upper) {
		return false
	}
	p.arcs.Add(cost, take, lower, upper)
	p.addEnds(tail, head, int32(piece))
	return true
}

// isPlain is false for whatever may need trimming or unquoting at the edge of a name, and for a comment's #.
func isPlain(c byte) bool { return c > '#' && c < 0x7f }

func (p *parser) addEnds(tail, head []byte, piece int32) {
	p.pieces = append(p.pieces, piece)
	p.names = append(p.names, tail, head)
	p.hashes = append(p.hashes, p.hash.Sum(tail), p.hash.Sum(head))
}

func (p *parser) parseLine(line []byte) error {
	row, err := split(p.row[:0], string(line), p.delimiter)
	p.row = row
	switch {
	case line[0] == '#' && len(row) < p.width:
		return nil
	case err != nil || len(row) == 0:
		return err
	case strings.EqualFold(row[0], "total") && len(row) > 1 && row[1] == "": // a spreadsheet's sums
		return nil
	case len(row) > p.width || len(row) <= slices.Max(p.column[:]):
		return fmt.Errorf("the link has %d fields, but needs %d", len(row), p.width)
	case slices.Equal(row, p.header): // files joined end to end
		return nil
	}
	tail, head := row[p.column[fieldTail]], row[p.column[fieldHead]]
	if tail == "" || head == "" {
		return errors.New("the link lacks the name of a node")
	}
	var values [numFields]float64
	for f, name := range [numFields]string{fieldPiece: "k", "cost", "amplitude", "lower bound", "upper bound"} {
		if c := p.column[f]; name != "" && c >= 0 {
			if values[f], err = p.style.Parse(row[c]); err != nil {
				return fmt.Errorf("the %s %s %w", name, text.Quote(row[c]), err)
			}
		}
	}
	if err := checkLink(&values); err != nil {
		return err
	}
	p.arcs.Add(values[fieldCost], 1/values[fieldAmplitude], values[fieldLower], values[fieldUpper])
	p.addEnds([]byte(tail), []byte(head), int32(values[fieldPiece]))
	return nil
}

func checkLink(values *[numFields]float64) error {
	switch piece, amplitude := values[fieldPiece], values[fieldAmplitude]; {
	case piece != math.Trunc(piece) || math.Abs(piece) > math.MaxInt32:
		return fmt.Errorf("k is %s, and must be a small whole number", number.String(piece))
	case !tolerance.IsFinite(1 / amplitude):
		return fmt.Errorf("the amplitude is %s, so nothing can arrive: flow is measured on arrival", number.String(amplitude))
	}
	return cmp.Or(build.CheckFinite("amplitude", values[fieldAmplitude]), build.CheckBounds(values[fieldLower], values[fieldUpper]),
		build.CheckCost(&values[fieldCost], &values[fieldLower], &values[fieldUpper]))
}

func (p *parser) Commit() error {
	r := p.file
	if p.err != nil {
		return text.At(r.in.Line+p.line, p.err)
	}
	first := r.columns.Count
	r.bytes += int64(p.size)
	capacity := r.capacity(first + p.arcs.Len)
	if first == 0 && p.arcs.Len > 0 {
		r.names.Reserve(capacity/4, len(p.names[0])+4)
	}
	r.names.Prefetch(p.hashes)
	for j := range p.arcs.Len {
		p.arcs.Tail[j] = p.node(2*j, sink, &r.fromSink, first+j)
		p.arcs.Head[j] = p.node(2*j+1, source, &r.toSource, first+j)
	}
	r.pieces = build.Extend(r.pieces, p.pieces, capacity)
	return cmp.Or(build.CheckSize(r.names.Len(), first+p.arcs.Len), r.columns.Append(&p.arcs, capacity))
}

// node numbers names[i], and lists the link if that end is the unusual one of SOURCE and SINK.
func (p *parser) node(i int, unusual string, list *[]int, link int) network.Node {
	name := p.names[i]
	if string(name) != source && string(name) != sink {
		return p.file.names.AddHashed(name, p.hashes[i])
	}
	if string(name) == unusual {
		*list = append(*list, link)
	}
	return network.Outside
}
