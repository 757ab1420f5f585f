package format

import (
	"fmt"

	"github.com/gainflow/gainflow/internal/dense/gfn"
)

// gfnItemBytes is the least text that a node or an arc takes. A .gfn can pack them far tighter,
// so MaxBytes counts this much for each.
const gfnItemBytes = 8

func (r *reading) readGFN(p *part) (*Model, error) {
	whole, err := p.whole()
	if err != nil {
		return nil, err
	}
	file, err := gfn.Open(whole, whole.Size())
	if err != nil {
		return nil, err
	}
	if r.MaxBytes > 0 && int64(file.NumNodes)+int64(file.NumArcs) > r.MaxBytes/gfnItemBytes {
		return nil, fmt.Errorf("%w: it has %d nodes and %d arcs", ErrTooLarge, file.NumNodes, file.NumArcs)
	}
	m := &Model{Format: GFN}
	if r.spill == nil {
		m.Network, err = file.Network()
		return m, err
	}
	buffer := gfn.Buffer{Names: true}
	for i := range file.Segments {
		arcs, err := file.ReadSegment(i, &buffer)
		if err != nil {
			return nil, err
		}
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.spill(arcs); err != nil {
			return nil, err
		}
	}
	m.Network, err = file.Outline()
	return m, err
}
