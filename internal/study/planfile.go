package study

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/internal/study/wire"
)

// A plan is planMagic, blocks of scenarios, a head that lists the blocks, and the head's length and checksum.
// The head comes last because a plan is written as a stream.
const (
	planMagic   = "gainflow plan\n"
	planVersion = 1
	planTail    = 8 + 4
	// blockSize is the size from which a block is closed, and so about the most that is read in vain.
	blockSize = 64 << 10
)

func checksum(b []byte) uint32 { return crc32.ChecksumIEEE(b) }

// planHead is all of a plan but its scenarios.
type planHead struct {
	// nodes and arcs count the model's.
	nodes, arcs int
	// total counts the study's scenarios, of which the blocks hold those from first on.
	total, first int
	watched      []change.Watched
	sets         change.Sets
	blocks       []block
}

type block struct {
	count, size int
	sum         uint32
	// first and offset follow from the blocks before.
	first  int
	offset int64
}

func (h *planHead) encode() []byte {
	var b []byte
	for _, n := range []int{planVersion, h.nodes, h.arcs, h.total, h.first, len(h.watched)} {
		b = wire.AppendInt(b, n)
	}
	for _, w := range h.watched {
		b = wire.AppendText(wire.AppendInt(append(b, flag(w.OfNode)), w.Index), w.Label)
	}
	b = wire.AppendInt(b, len(h.sets))
	for _, set := range h.sets {
		b = wire.AppendInt(b, len(set))
		previous := int32(0)
		for _, index := range set {
			b, previous = wire.AppendInt(b, int(index-previous)), index
		}
	}
	b = wire.AppendInt(b, len(h.blocks))
	for _, bl := range h.blocks {
		b = binary.AppendUvarint(wire.AppendInt(wire.AppendInt(b, bl.count), bl.size), uint64(bl.sum))
	}
	return b
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// decode reads what follows the version. The blocks must fill the bytes up to end.
func (h *planHead) decode(d *wire.Decoder, end int64) {
	h.nodes, h.arcs, h.total, h.first = d.Int(), d.Int(), d.Int(), d.Int()
	h.watched = make([]change.Watched, d.Count(3))
	for i := range h.watched {
		w, limit := &h.watched[i], h.arcs
		if w.OfNode = d.Byte() == 1; w.OfNode {
			limit = h.nodes
		}
		w.Index, w.Label = d.Below(limit), string(d.Text())
	}
	h.sets = make(change.Sets, d.Count(1))
	for i := range h.sets {
		h.sets[i] = make([]int32, d.Count(1))
		index := 0
		for k := range h.sets[i] {
			index += d.Below(math.MaxInt32 - index)
			h.sets[i][k] = int32(index)
		}
	}
	h.blocks = make([]block, d.Count(3))
	first, offset := h.first, int64(len(planMagic))
	for i := range h.blocks {
		bl := block{first: first, offset: offset, count: d.Below(blockSize), size: d.Below(int(end-offset) + 1), sum: d.Uint32()}
		h.blocks[i], first, offset = bl, first+bl.count, offset+int64(bl.size)
	}
	if offset != end || first > h.total {
		d.Fail()
	}
}

// planWriter writes a plan as its scenarios come.
type planWriter struct {
	out   *bufio.Writer
	head  planHead
	block []byte
	count int // of scenarios in block
}

func newPlanWriter(w io.Writer, head planHead) *planWriter {
	p := &planWriter{out: bufio.NewWriter(w), head: head}
	_, _ = p.out.WriteString(planMagic) // a failure comes again at every later write
	return p
}

func (p *planWriter) add(s *Scenario) error {
	p.block = wire.AppendText(wire.AppendText(append(p.block, flag(s.twin)), s.Name), s.edits)
	if p.count++; len(p.block) >= blockSize {
		return p.closeBlock()
	}
	return nil
}

func (p *planWriter) closeBlock() error {
	p.head.blocks = append(p.head.blocks, block{count: p.count, size: len(p.block), sum: checksum(p.block)})
	_, err := p.out.Write(p.block)
	p.block, p.count = p.block[:0], 0
	return err
}

// finish takes the scenarios that were added for the whole study, unless the head has a total.
func (p *planWriter) finish() error {
	if p.count > 0 {
		_ = p.closeBlock() // Flush reports a failure
	}
	if p.head.total == 0 {
		for _, bl := range p.head.blocks {
			p.head.total += bl.count
		}
	}
	head := p.head.encode()
	_, _ = p.out.Write(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(head, uint64(len(head))), checksum(head)))
	return p.out.Flush()
}
