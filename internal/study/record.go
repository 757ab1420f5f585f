package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// deliver does what the options ask for with a whole solution.
func (s *slot) deliver(o *Outcome, net *network.Network, sol *network.Solution) (err error) {
	if s.opts.OnSolution != nil {
		if err := s.opts.OnSolution(o, net, sol); err != nil {
			return err
		}
	}
	if !s.opts.KeepSolutions {
		return nil
	}
	if s.zipper == nil {
		if s.zipper, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)); err != nil {
			return err
		}
	}
	var zipped bytes.Buffer
	s.zipper.Reset(&zipped)
	// The model has the names, which would be most of the bytes.
	unnamed, kept := *net, *sol
	if unnamed.NodeNames = nil; sol.Basis != nil {
		kept.Basis = &network.Basis{Entries: sol.Basis.Entries}
	}
	sparse := format.SolutionOptions{Format: format.JSON, NonzeroOnly: true}
	err = format.WriteSolution(s.zipper, &format.Model{Network: &unnamed}, &kept, sparse)
	if err = errors.Join(err, s.zipper.Close()); err != nil {
		return fmt.Errorf("cannot keep the solution of the scenario %s: %w", change.Quote(o.Name), err)
	}
	o.solution = zipped.Bytes()
	return nil
}

// newOutcome describes how the solve of a scenario's network ended.
func (r *Runner) newOutcome(plan *Plan, net *network.Network, sol *network.Solution, err error) Outcome {
	var summary []byte
	if err == nil {
		summary, err = json.Marshal(format.Summarize(sol))
	}
	if err != nil {
		return Outcome{Status: Failed, Note: err.Error()}
	}
	o := Outcome{Status: sol.Status, Pivots: int(sol.Stats.Pivots), summary: summary}
	if sol.Explanation != nil {
		o.Note = sol.Explanation.Text
	}
	if sol.Warning != "" {
		o.Note = strings.TrimSpace(o.Note + " Warning: " + sol.Warning)
	}
	if sol.Relaxation != nil {
		o.Relaxed, o.RelaxedBy = true, sol.Relaxation.Total
	}
	if sol.Status == network.Optimal {
		o.Objective, o.Watched = sol.Objective+0, make([]float64, len(plan.watched)) // adding 0 turns -0 into 0
		for i, w := range plan.watched {
			if routes, ofPoints := net.Store.(*network.Routes); ofPoints && !w.OfNode {
				w.Index = sameRoute(r.net.Store.(*network.Routes), routes, w.Index)
			}
			o.Watched[i] = watchedValue(w, sol) + 0
		}
	}
	return o
}

// sameRoute returns the index among other routes of the base's route j, or −1 if they lack it.
func sameRoute(base, other *network.Routes, j int) int {
	source, hasSource := slices.BinarySearch(other.Sources, base.Sources[j/len(base.Sinks)])
	sink, hasSink := slices.BinarySearch(other.Sinks, base.Sinks[j%len(base.Sinks)])
	if !hasSource || !hasSink {
		return -1
	}
	return source*len(other.Sinks) + sink
}

func watchedValue(w change.Watched, sol *network.Solution) float64 {
	switch {
	case w.OfNode:
		return sol.Dual[w.Index]
	case w.Index < 0:
		return 0
	case sol.Support == nil:
		return sol.Flow[w.Index]
	}
	if i, found := slices.BinarySearch(sol.Support.Arcs, w.Index); found {
		return sol.Flow[i]
	}
	return 0
}
