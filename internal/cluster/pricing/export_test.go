package pricing

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// Patience is patience for the tests, which are outside the package because they start workers, and those import it.
type Patience struct{ Heartbeat, AnyWorker, Answer, Segment, BriefSweep, Credit time.Duration }

func (c Config) With(p Patience) Config {
	c.patience = patience{p.Heartbeat, p.AnyWorker, p.Answer, p.Segment, p.BriefSweep, p.Credit}
	return c
}

// eachShare visits the parts in the running jobs of the workers whose ids begin with name.
func (s *Service) eachShare(name string, visit func(*remote, *share)) {
	s.mu.Lock()
	jobs := slices.Collect(maps.Values(s.jobs))
	s.mu.Unlock()
	for _, r := range jobs {
		r.mu.Lock()
		for _, part := range r.shares {
			if strings.HasPrefix(part.id, name) {
				visit(r, part)
			}
		}
		r.mu.Unlock()
	}
}

// Held counts the arcs that the running jobs know those workers to have. A heartbeat may tell of them sooner.
func (s *Service) Held(name string) (arcs int) {
	s.eachShare(name, func(r *remote, part *share) {
		for i, ready := range part.ready {
			if ready {
				arcs += r.local.Sizes[i]
			}
		}
	})
	return arcs
}

// Faulted reports whether a running job has taken work from one of those workers.
func (s *Service) Faulted(name string) (faulted bool) {
	s.eachShare(name, func(_ *remote, part *share) { faulted = faulted || part.remark != "" })
	return faulted
}
