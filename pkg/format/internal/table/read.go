package table

import (
	"cmp"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// Options tune reading.
type Options struct {
	Choices *Choices
	// Maximize, if set, overrides what the tables say.
	Maximize *bool
	// Mark is the decimal mark of numbers that JSON has as text, or 0.
	Mark byte
	Log  *text.Log
}

// Model is a network with how its tables were read.
type Model struct {
	*network.Network
	Columns []Column
	// IsMatrix is set if a matrix gave the routes.
	IsMatrix bool
}

// reader builds one network from the tables of a survey.
type reader struct {
	*survey
	net    *network.Network
	byName map[string]network.Node
	// byLowerName has the nodes whose names have capitals.
	byLowerName map[string]network.Node
	// listed has an entry for each node of the tables of nodes, which come first.
	listed []listing
	extras []extra
	// overlaid has the rows of the overlays by their ends, and overlayOrder lists those as they came.
	overlaid     map[[2]string][]*overlaid
	overlayOrder [][2]string
	// covered counts the arcs that each overlay has met.
	covered map[*table]int
	// leftOut names what else holds numbers that were not read.
	leftOut []string
	// weightless counts the edges with no weight.
	weightless int

	observed, hasPointZero, aliases, warnedOfThousands bool
}

// Read finds the tables in the sheets, and returns their network.
func Read(sheets []*cells.Sheet, opts Options) (*Model, error) { return read(sheets, nil, nil, opts) }

func read(sheets []*cells.Sheet, given []*table, leftOut []string, opts Options) (*Model, error) {
	s, err := newSurvey(sheets, given, opts.Choices, opts.Log)
	if err != nil {
		return nil, err
	}
	r := &reader{survey: s, net: &network.Network{}, leftOut: leftOut}
	r.byName, r.byLowerName = map[string]network.Node{}, map[string]network.Node{}
	first := s.routes[0]
	if r.net.Maximize = first.has(heading.Profit); opts.Maximize != nil {
		r.net.Maximize = *opts.Maximize
	} else if r.net.Maximize && first.matrix != nil {
		r.log.Notef("maximising the matrix %s", text.Quote(first.matrix.name))
	} else if r.net.Maximize && !first.exact {
		r.log.Notef("maximising the column %s", text.Quote(first.headings[first.column[heading.Profit]]))
	}
	for _, t := range s.nodes {
		if err := r.readNodes(t); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{r.readOverlays, r.readRoutes, r.checkOverlays, r.settle, r.checkIdle, r.net.Validate} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.remark()
	return &Model{r.net, s.columns(), first.matrix != nil}, nil
}

// remark says what was ignored or assumed.
func (r *reader) remark() {
	for _, k := range [...]kind{ofArcs, ofNodes, ofMatrix} {
		var ignored []string
		for _, f := range r.findings {
			if f.kind == k && f.role == heading.None && !f.chosen && len(ignored) < maxColumns {
				ignored = append(ignored, cmp.Or(f.heading, f.spot.reference()))
			}
		}
		if ignored != nil && k == ofMatrix {
			r.log.Notef("ignored matrices: %s", quoteAll(ignored))
		} else if ignored != nil {
			r.log.Notef("ignored columns of the %s: %s", k, quoteAll(ignored))
		}
	}
	for _, sheet := range r.sheets {
		if !slices.ContainsFunc(r.findings, func(f *finding) bool { return f.table.sheet == sheet }) {
			r.log.Notef("ignored %s, which has no header of arcs or nodes", sheet.Name)
		}
	}
	if r.weightless > 0 || r.routes[0].unpriced {
		r.log.Warnf("edges with no weight cost nothing, as in networkx")
	}
	if r.net.NumArcs() == 0 {
		r.log.Warnf("the table of arcs is empty")
	}
	if r.nodes == nil {
		r.log.Warnf("there is no table of nodes, so every supply is 0: give one with --nodes, or put it in the same file")
	}
}

// warnOfMisspelling points out the nodes that a misspelt name leaves: one that nothing can reach, and a dead end.
func (r *reader) warnOfMisspelling(traffic []traffic) {
	if r.nodes == nil {
		return
	}
	var unlisted, deadEnds, stranded text.Tally
	for v, label := range r.net.NodeNames {
		switch way, listed := traffic[v], v < len(r.listed) && r.listed[v].last != nil; {
		case !listed && way.sends && way.receives:
			unlisted.Add(label)
		case !listed:
			deadEnds.Add(label)
		case !way.sends && !way.receives && (r.net.SupplyLower[v] != 0 || r.net.SupplyUpper[v] != 0):
			stranded.Add(label)
		}
	}
	if unlisted.Count > 0 {
		r.log.Notef("nodes that are not in the table of nodes have no supply: %s", &unlisted)
	}
	if deadEnds.Count > 0 {
		r.log.Warnf("these nodes are not in the table of nodes, and only send or only receive: %s", &deadEnds)
	}
	if stranded.Count > 0 {
		r.log.Warnf("no arc touches these nodes, which have a supply or demand: %s", &stranded)
	}
}
