package gfn

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// Writer writes a network whose arcs come one at a time. It holds one segment, and never seeks.
// After an error every call returns that error.
type Writer struct {
	// SegmentArcs may be lowered before the first arc, to cut a small network into many segments.
	SegmentArcs int

	out     io.Writer
	err     error
	index   []entry
	table   []byte
	arcs    int
	topNode network.Node
	maxCost float64

	// The segment that is being filled.
	values    [arcColumns][]float64
	names     []string // shorter than the columns while the last arcs have no name
	nameBytes int
	lifted    uint32
}

// NewWriter starts a file. It is complete only after Finish.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{SegmentArcs: SegmentArcs, out: out, topNode: network.Outside}
	_, w.err = out.Write(le.AppendUint32([]byte(Magic), Version))
	return w
}

// Write writes a network that is in memory.
func Write(out io.Writer, net *network.Network) error {
	if err := net.Validate(); err != nil {
		return err
	}
	w := NewWriter(out)
	if err := w.AddArcs(&net.Arcs); err != nil {
		return err
	}
	return w.Finish(net)
}

// AddArcs appends a batch of arcs, and keeps no reference to its columns.
func (w *Writer) AddArcs(arcs *network.Arcs) error {
	for j := 0; j < arcs.NumArcs() && w.err == nil; j++ {
		w.err = w.AddArc(arcs.Arc(j))
	}
	return w.err
}

// AddArc appends an arc.
func (w *Writer) AddArc(arc network.Arc) error {
	if w.err != nil {
		return w.err
	}
	w.arcs++
	if err := checkArc(&arc, math.MaxInt32); err != nil {
		w.err = fmt.Errorf("arc %d: %w", w.arcs, err)
		return w.err
	}
	if arc.Name != "" {
		w.names = append(padNames(w.names, len(w.values[0])), arc.Name)
		w.nameBytes += len(arc.Name)
	}
	for i, v := range [arcColumns]float64{float64(arc.Tail), float64(arc.Head), arc.Cost, arc.Take, arc.Gain, arc.Lower, arc.Upper} {
		w.values[i] = append(w.values[i], v)
	}
	if arc.Lower != 0 {
		w.lifted++
	}
	if cost := math.Abs(arc.Cost); cost > w.maxCost {
		w.maxCost = cost
	}
	w.topNode = max(w.topNode, arc.Tail, arc.Head)
	if len(w.values[0]) >= min(w.SegmentArcs, SegmentArcs) || w.nameBytes > maxNameBytes {
		w.flushSegment()
	}
	return w.err
}

func padNames(names []string, rows int) []string {
	return append(names, make([]string, rows-len(names))...)
}

func (w *Writer) flushSegment() {
	if len(w.values[0]) == 0 {
		return
	}
	if w.names != nil {
		w.names = padNames(w.names, len(w.values[0]))
	}
	w.writeTable(w.values[:], w.names, w.lifted)
	for i := range w.values {
		w.values[i] = w.values[i][:0]
	}
	w.names, w.nameBytes, w.lifted = nil, 0, 0
}

func (w *Writer) writeTable(values [][]float64, names []string, lifted uint32) {
	if w.err != nil {
		return
	}
	if w.table, w.err = appendTable(w.table[:0], values, names); w.err != nil {
		return
	}
	w.index = append(w.index, entry{
		Size: uint32(len(w.table)), Rows: uint32(len(values[0])), Lifted: lifted,
		CRC: checksum(w.table), Hash: sha256.Sum256(w.table),
	})
	_, w.err = w.out.Write(w.table)
}

// Finish completes the file with the nodes, offset and sense of net, whose arcs it ignores.
// It does not close the underlying writer.
func (w *Writer) Finish(net *network.Network) error {
	w.flushSegment()
	if w.err == nil {
		w.err = (&network.Network{Nodes: net.Nodes, Offset: net.Offset}).Validate()
	}
	if w.err == nil && int(w.topNode) >= net.NumNodes() {
		w.err = fmt.Errorf("an arc ends at the node with index %d, but there are %d nodes", w.topNode, net.NumNodes())
	}
	end := trailer{Segments: uint32(len(w.index)), Offset: net.Offset, MaxCost: w.maxCost}
	for from := 0; from < net.NumNodes() && w.err == nil; end.NodeBlocks++ {
		from = w.writeNodes(&net.Nodes, from)
	}
	if net.Maximize {
		end.Flags = flagMaximize
	}
	if w.err == nil {
		w.err = w.writeIndex(end)
	}
	err := w.err
	if err == nil {
		w.err = errors.New("the .gfn file is already finished")
	}
	return err
}

// writeNodes writes one block, and returns the first node that is not in it.
func (w *Writer) writeNodes(nodes *network.Nodes, from int) int {
	to := min(from+SegmentArcs, nodes.NumNodes())
	var names []string
	if nodes.NodeNames != nil {
		for v, size := from, 0; v < to; v++ {
			if len(nodes.NodeNames[v]) > maxName {
				w.err = fmt.Errorf("node %d: %w", v+1, errLongName)
			}
			if size += len(nodes.NodeNames[v]); size > maxNameBytes {
				to = v + 1
			}
		}
		names = nodes.NodeNames[from:to]
	}
	w.writeTable([][]float64{nodes.SupplyLower[from:to], nodes.SupplyUpper[from:to]}, names, 0)
	return to
}

func (w *Writer) writeIndex(end trailer) error {
	data, err := binary.Append(nil, le, w.index)
	if err != nil {
		return err
	}
	if data, err = binary.Append(data, le, end); err != nil {
		return err
	}
	_, err = w.out.Write(append(le.AppendUint32(data, checksum(data)), endMagic...))
	return err
}
