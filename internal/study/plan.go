package study

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"sort"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/internal/study/wire"
	"github.com/gainflow/gainflow/pkg/network"
)

// Plan is a compiled table of changes, or a share of one. Several goroutines may read it at once.
type Plan struct {
	r io.ReaderAt
	planHead
	// digest stands for all of the plan, since the head holds the blocks' checksums.
	digest [sha256.Size]byte
}

// Scenario is one scenario of a plan.
type Scenario struct {
	// Index counts from 0 in the whole study.
	Index int
	Name  string
	// twin is set if another's name, which sorts before it, differs only in letter case.
	twin  bool
	edits []byte
}

var errDamagedPlan = errors.New("the plan of the study is damaged")

// OpenPlan reads the head of what Compile or WriteShare wrote. The plan reads r for as long as it is used.
func OpenPlan(r io.ReaderAt, size int64) (*Plan, error) {
	if size < int64(len(planMagic)+planTail) {
		return nil, errDamagedPlan
	}
	magic, magicErr := readAt(r, 0, len(planMagic))
	tail, tailErr := readAt(r, size-planTail, planTail)
	if err := cmp.Or(magicErr, tailErr); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint64(tail)
	if string(magic) != planMagic || length > uint64(size)-uint64(len(planMagic)+planTail) {
		return nil, errDamagedPlan
	}
	end := size - planTail - int64(length)
	head, err := readAt(r, end, int(length))
	if err != nil {
		return nil, err
	}
	if checksum(head) != binary.LittleEndian.Uint32(tail[8:]) {
		return nil, errDamagedPlan
	}
	p, d := &Plan{r: r, digest: sha256.Sum256(head)}, &wire.Decoder{Rest: head}
	if version := d.Int(); version > planVersion {
		return nil, fmt.Errorf("the plan of the study has version %d, which needs a newer gainflow", version)
	}
	if p.decode(d, end); d.Err != nil {
		return nil, errDamagedPlan
	}
	return p, nil
}

func readAt(r io.ReaderAt, offset int64, size int) ([]byte, error) {
	b := make([]byte, size)
	if n, err := r.ReadAt(b, offset); n < size {
		return nil, fmt.Errorf("cannot read the plan of the study: %w", err)
	}
	return b, nil
}

// Len returns the number of scenarios in the whole study.
func (p *Plan) Len() int { return p.total }

// Range returns the scenarios that the plan holds: from 0 up to Len, unless it is a share.
func (p *Plan) Range() (from, to int) {
	if n := len(p.blocks); n > 0 {
		return p.first, p.blocks[n-1].first + p.blocks[n-1].count
	}
	return p.first, p.first
}

// Watched lists what each outcome reports, in the order of its values.
func (p *Plan) Watched() []change.Watched { return p.watched }

func (p *Plan) checkRange(from, to int) error {
	if first, end := p.Range(); from < first || from > to || to > end {
		return fmt.Errorf("the scenarios from %d up to %d are not all in a plan of those from %d up to %d", from, to, first, end)
	}
	return nil
}

func (p *Plan) checkModel(net *network.Network) error {
	arcs := len(net.Cost)
	if net.Store != nil {
		arcs = net.Store.Count()
	}
	if net.NumNodes() != p.nodes || arcs != p.arcs {
		return fmt.Errorf("the study is of a model with %d nodes and %d arcs, not %d and %d", p.nodes, p.arcs, net.NumNodes(), arcs)
	}
	return nil
}

// Scenarios yields those from one index up to another, and ends at its first error.
func (p *Plan) Scenarios(from, to int) iter.Seq2[Scenario, error] {
	return func(yield func(Scenario, error) bool) {
		if err := p.checkRange(from, to); err != nil {
			yield(Scenario{}, err)
			return
		}
		i := sort.Search(len(p.blocks), func(i int) bool { return p.blocks[i].first+p.blocks[i].count > from })
		for ; from < to && i < len(p.blocks) && p.blocks[i].first < to; i++ {
			bl := p.blocks[i]
			data, err := readAt(p.r, bl.offset, bl.size)
			if err != nil || checksum(data) != bl.sum {
				yield(Scenario{}, cmp.Or(err, errDamagedPlan))
				return
			}
			d := wire.Decoder{Rest: data}
			for index := bl.first; index < min(bl.first+bl.count, to); index++ {
				twin, name, edits := d.Byte() == 1, d.Text(), d.Text()
				if d.Err != nil {
					yield(Scenario{}, errDamagedPlan)
					return
				}
				if index >= from && !yield(Scenario{Index: index, Name: string(name), twin: twin, edits: edits}, nil) {
					return
				}
			}
		}
	}
}

// ErrNoScenario is wrapped by the error of Find for a name that no scenario has.
var ErrNoScenario = errors.New("there is no scenario")

// Find returns the index of the scenario with this name, whether its accents are composed or not.
func (p *Plan) Find(name string) (int, error) {
	name = norm.NFC.String(name)
	for s, err := range p.Scenarios(p.Range()) {
		if err != nil || s.Name == name {
			return s.Index, err
		}
	}
	return 0, fmt.Errorf("%w %s", ErrNoScenario, change.Quote(name))
}

// WriteShare writes a plan that holds only the scenarios from one index up to another, which keep their numbers.
func (p *Plan) WriteShare(w io.Writer, from, to int) error {
	head := p.planHead
	head.first, head.blocks = from, nil
	out := newPlanWriter(w, head)
	for s, err := range p.Scenarios(from, to) {
		if err == nil {
			err = out.add(&s)
		}
		if err != nil {
			return err
		}
	}
	return out.finish()
}

// Apply makes an overlay of the plan's model the scenario with this index.
func (p *Plan) Apply(overlay *change.Overlay, index int) error {
	for s, err := range p.Scenarios(index, index+1) {
		if err == nil {
			_, err = p.apply(overlay, &s, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// apply returns the buffer of edits for its next call.
func (p *Plan) apply(overlay *change.Overlay, s *Scenario, buffer []change.Edit) ([]change.Edit, error) {
	edits, err := change.Decode(buffer[:0], s.edits)
	if err == nil {
		err = overlay.Set(edits, p.sets)
	}
	if err != nil {
		return edits, fmt.Errorf("%w, or is of another model: %w", errDamagedPlan, err)
	}
	return edits, nil
}

// Network returns the model as the scenario with this index has it. It shares with net what does not change.
func (p *Plan) Network(net *network.Network, index int) (*network.Network, error) {
	overlay := change.NewOverlay(net)
	if err := cmp.Or(p.checkModel(net), p.Apply(overlay, index)); err != nil {
		return nil, err
	}
	return overlay.Network(), nil
}
