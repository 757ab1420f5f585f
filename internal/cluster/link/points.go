package link

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/protocol"
)

// mostDimensions keeps the size of an offer's coordinates from overflowing.
const mostDimensions = 1 << 24

// Blocks is coordinates as they travel: in blocks of protocol.BlockBytes, with Width bytes to each.
type Blocks struct {
	Coordinates []float64
	Width       int
}

// BlocksOf picks the narrowest width that gives every coordinate back.
func BlocksOf(coordinates []float64) Blocks {
	if slices.ContainsFunc(coordinates, func(x float64) bool { return float64(float32(x)) != x }) {
		return Blocks{coordinates, 8}
	}
	return Blocks{coordinates, 4}
}

// Bytes returns the size of all blocks together.
func (b Blocks) Bytes() int { return len(b.Coordinates) * b.Width }

// CountBlocks returns how many blocks hold so many bytes.
func CountBlocks(bytes int) int { return (bytes + protocol.BlockBytes - 1) / protocol.BlockBytes }

func (b Blocks) block(i int) []float64 {
	each := protocol.BlockBytes / b.Width
	return b.Coordinates[i*each : min((i+1)*each, len(b.Coordinates))]
}

// Encode returns block i, in room if it fits.
func (b Blocks) Encode(i int, room []byte) []byte {
	block := b.block(i)
	room = slices.Grow(room[:0], len(block)*b.Width)[:len(block)*b.Width]
	for k, x := range block {
		if b.Width == 8 {
			binary.LittleEndian.PutUint64(room[8*k:], math.Float64bits(x))
		} else {
			binary.LittleEndian.PutUint32(room[4*k:], math.Float32bits(float32(x)))
		}
	}
	return room
}

// Decode fills in block i, unless the data is not of its size.
func (b Blocks) Decode(i int, data []byte) bool {
	block := b.block(i)
	if len(data) != len(block)*b.Width {
		return false
	}
	for k := range block {
		if b.Width == 8 {
			block[k] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:]))
		} else {
			block[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*k:])))
		}
	}
	return true
}

func (b Blocks) hash() []byte {
	var room []byte
	h := sha256.New()
	for i := range CountBlocks(b.Bytes()) {
		room = b.Encode(i, room)
		h.Write(room)
	}
	return h.Sum(nil)
}

// Describe returns the offer of routes whose coordinates are in blocks.
func Describe(r *network.Routes, blocks Blocks) *protocol.Points {
	indices := func(nodes []network.Node) protocol.Indices {
		out := make(protocol.Indices, len(nodes))
		for k, v := range nodes {
			out[k] = int(v)
		}
		return out
	}
	return &protocol.Points{
		Metric: string(r.Metric), Loss: r.Loss, MaxDistance: r.MaxDistance, Dimensions: int64(r.Dimensions),
		Sources: indices(r.Sources), Sinks: indices(r.Sinks), Width: int64(blocks.Width), Hash: blocks.hash(),
	}
}

// Plausible reports whether an offer of points, in a network of so many nodes, is safe to make room for.
func Plausible(p *protocol.Points, nodes int) bool {
	within := func(side protocol.Indices) bool { return len(side) > 0 && side[len(side)-1] < nodes }
	return p.Dimensions > 0 && p.Dimensions <= mostDimensions && (p.Width == 4 || p.Width == 8) && within(p.Sources) && within(p.Sinks)
}

// Rebuild returns the routes of a Plausible offer, once all its blocks are there.
func Rebuild(p *protocol.Points, blocks Blocks) (*network.Routes, error) {
	if !bytes.Equal(blocks.hash(), p.Hash) {
		return nil, errors.New("the coordinates do not have the hash that was offered")
	}
	supply := make([]float64, len(blocks.Coordinates)/int(p.Dimensions))
	for _, v := range p.Sources {
		supply[v] = 1
	}
	for _, v := range p.Sinks {
		if supply[v]--; supply[v] == 0 {
			return nil, errors.New("a node is both a source and a sink")
		}
	}
	return network.NewRoutes(&network.Nodes{SupplyLower: supply, SupplyUpper: supply}, network.Points{
		Coordinates: blocks.Coordinates, Dimensions: int(p.Dimensions),
		Travel: network.Travel{Metric: network.Metric(p.Metric), Loss: p.Loss, MaxDistance: p.MaxDistance},
	})
}
