package browse

import (
	"context"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Past these, a drawing says less than a table.
const maxDrawnNodes, maxDrawnArcs = 50, 120

// Drawing is as much of the network as can be drawn.
type Drawing struct {
	// Shows is All, Flowing or Marked.
	Shows Filter `json:"shows"`
	Nodes []Node `json:"nodes"`
	Arcs  []Arc  `json:"arcs"`
}

// draw chooses the whole network if that is small enough, and otherwise the part that the status turns on.
func (r *Result) draw(ctx context.Context) error {
	counts := r.overview.Counts
	for _, part := range []struct {
		shows       Filter
		arcs, nodes int
	}{{All, counts.Arcs, r.model.NumNodes()}, {Marked, counts.Marked, counts.MarkedNodes}, {Flowing, counts.Flowing, 0}} {
		if part.arcs+part.nodes == 0 || part.arcs > maxDrawnArcs || part.nodes > maxDrawnNodes {
			continue
		}
		page, err := r.Arcs(ctx, Query{Show: part.shows, Limit: maxDrawnArcs})
		if err != nil {
			return err
		}
		if part.shows == Marked && len(page.Rows)+len(r.inner) <= maxDrawnArcs {
			page.Rows = append(r.arcRows(r.inner), page.Rows...)
		}
		if nodes := r.drawnNodes(part.shows, page.Rows); len(nodes) <= maxDrawnNodes {
			r.overview.Drawing = &Drawing{part.shows, nodes, page.Rows}
			break
		}
	}
	return nil
}

func (r *Result) drawnNodes(shows Filter, arcs []Arc) []Node {
	ends := map[network.Node]bool{}
	for _, a := range arcs {
		ends[a.Tail], ends[a.Head] = true, true
	}
	nodes := []Node{}
	for v, n := range r.nodes[:r.model.NumNodes()] {
		if shows == All || ends[network.Node(v)] || (shows == Marked && n.Marked) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// isInner finds the arcs that hold a conflict together, though their own bounds play no part in it.
func (r *Result) isInner(a *format.ArcResult) bool {
	return a.Tail != network.Outside && a.Head != network.Outside && r.nodes[a.Tail].Marked && r.nodes[a.Head].Marked && !r.marked(a)
}
