package worker

import (
	"sync"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
)

// stored is a valid segment. It starts packed as the file has it, and is decoded anew for each sweep. Expanded, it is
// priced three times as fast, but touching five times the memory takes longer than many sweeps. So that waits until
// the worker has nothing else to do.
type stored struct {
	nodes int // that a job must have to price it: the kernels do not check indices
	rows  int // of the network that it came with, in which it decodes
	form  atomic.Pointer[form]
}

// form has one of its fields set.
type form struct {
	packed   []byte
	expanded *sweep.Segment
}

// room is where a packed segment is decoded.
type room struct {
	buffer  gfn.Buffer
	segment sweep.Segment
}

var rooms = sync.Pool{New: func() any { return new(room) }}

func (r *room) decode(data []byte, nodes int) error {
	arcs, err := r.buffer.Decode(data, nodes)
	if err == nil {
		r.segment.Set(arcs)
	}
	return err
}

// with calls use on the segment in the form that the kernels price.
func (s *stored) with(use func(*sweep.Segment)) error {
	f := s.form.Load()
	if f.expanded != nil {
		use(f.expanded)
		return nil
	}
	r := rooms.Get().(*room)
	defer rooms.Put(r)
	err := r.decode(f.packed, s.rows)
	if err == nil {
		use(&r.segment)
	}
	return err
}

func (s *stored) expand() {
	if r, f := new(room), s.form.Load(); f.expanded == nil && r.decode(f.packed, s.rows) == nil {
		s.form.Store(&form{expanded: &r.segment})
	}
}

// expandWhileIdle has packed segments expanded for as long as nothing is priced or fetched. The caller holds mu.
func (w *worker) expandWhileIdle() {
	if w.cache.expanding {
		return
	}
	w.cache.expanding = true
	w.sweeps.Go(func() {
		for s := w.nextToExpand(); s != nil; s = w.nextToExpand() {
			s.expand()
		}
	})
}

func (w *worker) nextToExpand() *stored {
	w.mu.Lock()
	defer w.mu.Unlock()
	c, idle := &w.cache, !w.link.Closed()
	for _, j := range w.jobs {
		idle = idle && j.sweeping == 0 && len(j.asked) == 0
	}
	for idle && len(c.packed) > 0 {
		entry := c.entries[c.packed[0]]
		if c.packed = c.packed[1:]; entry != nil {
			return &entry.stored
		}
	}
	c.expanding = false
	return nil
}
