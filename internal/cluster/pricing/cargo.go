package pricing

import (
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/cloud"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/protocol"
)

// cargo is what workers must be sent to price a job: the segments that they are leased, or all the points.
type cargo struct {
	// One of file and routes is set.
	file   *gfn.File
	routes *network.Routes
	blocks link.Blocks

	nodes, arcs, bytes int
	// offer is made when a worker first needs it, since that takes the hash of all points.
	offer func() *protocol.Offer
	// byTail and byHead say whether a node's arcs out, or in, lie together in one segment.
	byTail, byHead bool
}

func cargoOfFile(file *gfn.File) (*cargo, error) {
	c, offer := &cargo{file: file, nodes: file.NumNodes, arcs: file.NumArcs}, &protocol.Offer{Nodes: int64(file.NumNodes)}
	for _, segment := range file.Segments {
		offer.Catalog = append(offer.Catalog, protocol.CatalogEntry{Arcs: uint32(segment.Arcs), Bytes: uint32(segment.Size), Hash: segment.Hash})
		c.bytes += segment.Size
	}
	if c.offer = func() *protocol.Offer { return offer }; len(file.Segments) == 0 {
		return c, nil
	}
	arcs, err := file.ReadSegment(len(file.Segments)/2, new(gfn.Buffer))
	if err != nil {
		return nil, err
	}
	c.byTail, c.byHead = comeInRuns(arcs.Tail), comeInRuns(arcs.Head)
	return c, nil
}

func comeInRuns(ends []int32) bool { return 2*len(slices.Compact(ends)) <= len(ends) }

func cargoOfRoutes(r *network.Routes) *cargo {
	c := &cargo{routes: r, blocks: link.BlocksOf(r.Coordinates), nodes: len(r.Coordinates) / r.Dimensions, arcs: r.Count()}
	c.bytes, c.byTail, c.byHead = c.blocks.Bytes(), true, cloud.Spatial(r)
	c.offer = sync.OnceValue(func() *protocol.Offer {
		return &protocol.Offer{Nodes: int64(c.nodes), Points: link.Describe(r, c.blocks)}
	})
	return c
}

// spatial reports whether the segments are cut by place, so that an arc's number does not say which has it.
func (c *cargo) spatial() bool { return c.routes != nil && cloud.Spatial(c.routes) }

// suits reports whether a worker can price the job.
func (c *cargo) suits(hello protocol.Hello) bool { return c.routes == nil || hello.Routes }

// piece returns what a worker fetches under the index i, in room if it fits.
func (c *cargo) piece(i int, room []byte) ([]byte, error) {
	if c.routes != nil {
		return c.blocks.Encode(i, room), nil
	}
	return c.file.SegmentBytes(i, room)
}

// inexact is the share by which an honest worker's scores may be off.
func (c *cargo) inexact() float64 {
	if c.routes != nil {
		return cloud.Inexact
	}
	return 0
}

// noun is what the cargo is called in a job's reason.
func (c *cargo) noun() string {
	if c.routes != nil {
		return "points"
	}
	return "segments"
}
