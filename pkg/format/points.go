package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/points"
	"github.com/gainflow/gainflow/pkg/network"
)

// NPZ is numpy's archive of arrays. It holds points, and is read with ReadOptions.Metric.
const NPZ Format = "npz"

func (o *ReadOptions) travel() network.Travel {
	return network.Travel{Metric: o.Metric, Loss: o.LossPerDistance, MaxDistance: o.MaxDistance}
}

func (o *ReadOptions) validatePoints() error {
	switch {
	case o.Metric != "":
		return o.travel().Validate()
	case o.LossPerDistance != 0 || o.MaxDistance != 0 || o.SupplyAtMost:
		return errors.New("--loss-per-distance, --max-distance and --supply-at-most are for points, and need --metric")
	}
	return nil
}

// arePoints reports whether the input is said to be points, or can be nothing else.
func (r *reading) arePoints(first *part) bool {
	return r.Metric != "" || r.Format == NPZ || points.IsNPZ(first.workbook)
}

func (r *reading) readPoints(parts []*part) (*Model, error) {
	if r.Metric == "" {
		return nil, errors.New("an .npz holds points, and needs --metric: sqeuclidean, euclidean, cityblock, cosine or haversine")
	}
	set, f, err := r.readPointSet(parts)
	if err != nil {
		return nil, err
	}
	net, err := set.Network(r.travel(), r.SupplyAtMost, &r.log)
	if err != nil {
		return nil, err
	}
	if isNumbered(net.NodeNames) {
		net.NodeNames = nil
	}
	stream := func(visit func(int, *network.Arcs) error) error {
		return net.Store.Each(context.Background(), 1, visit)
	}
	return &Model{Network: net, Format: f, Stream: stream, StreamedArcs: net.Store.Count()}, nil
}

func (r *reading) readPointSet(parts []*part) (*points.Set, Format, error) {
	if first := parts[0]; points.IsNPZ(first.workbook) && len(parts) == 1 {
		source := &workbookSource{r, guarded{ctx: r.ctx, limit: cmp.Or(r.MaxBytes, math.MaxInt64)}}
		set, err := points.ReadNPZ(first.workbook, first.size, source, &r.log)
		return set, NPZ, err
	}
	t := &tableInput{reading: r, styles: map[byte]*number.Style{}}
	for _, p := range parts {
		before := len(t.sheets)
		if r.Format == NPZ || points.IsNPZ(p.workbook) {
			return nil, "", errors.New("expected one .npz, or tables")
		}
		if err := t.add(p, nil); err != nil {
			return nil, "", fmt.Errorf("with --metric the input must be points, as a table or an .npz: %w", err)
		}
		for _, sheet := range t.sheets[before:] {
			if sheet.Required = p.workbook == nil; len(parts) > 1 {
				sheet.Place = p.name + ": " + sheet.Place
			}
		}
	}
	if t.format == JSON {
		return nil, "", errors.New("with --metric the input must be points, as a table or an .npz, and this is JSON")
	}
	set, err := points.ReadTables(t.sheets, r.Metric, r.Columns, &r.log)
	return set, t.format, err
}

// Routes returns the model's arcs if they are the routes between points, and otherwise nil.
func (m *Model) Routes() *network.Routes {
	routes, _ := m.Store.(*network.Routes)
	return routes
}

// writePoints writes .npz, which holds the points and not their routes. For another format it returns done false,
// unless there are too many routes to write.
func (m *Model) writePoints(w io.Writer, f Format) (warnings []string, done bool, err error) {
	const mostStored = 20_000_000_000 // which take 160 GB as .gfn
	switch routes := m.Routes(); {
	case routes == nil && f == NPZ:
		return nil, true, errors.New("an .npz holds points, and this network has arcs of its own")
	case routes == nil:
	case f == NPZ:
		if routes.Loss != 0 || routes.MaxDistance != 0 || m.Maximize {
			warnings = []string{"an .npz holds no metric, loss, longest route or sense: give them again when it is read"}
		}
		return warnings, true, points.WriteNPZ(w, &m.Nodes, &routes.Points)
	case routes.Count() > mostStored || (f != GFN && routes.Count() > network.MaxSize):
		return nil, true, fmt.Errorf("%d routes are too many to write as %s: an .npz holds just the points", routes.Count(), f)
	}
	return nil, false, nil
}

// addRoutes writes the routes of a model of points, if it is one, as stored arcs.
func (m *Model) addRoutes(ctx context.Context, out *gfn.Writer) error {
	if _, refused, err := m.writePoints(nil, GFN); refused || m.Routes() == nil {
		return err
	}
	return m.Store.Each(ctx, 1, func(_ int, arcs *network.Arcs) error { return out.AddArcs(arcs) })
}

// listedArcs yields the arcs that a solution is written with: all of them or, of routes, those in use.
func (r result) listedArcs(streamErr *error) iter.Seq2[int, network.Arc] {
	routes := r.Routes()
	if routes == nil {
		return r.source(streamErr).All
	}
	return func(yield func(int, network.Arc) bool) {
		for _, j := range nonzeroArcs(r.sol) {
			if j < 0 || j >= routes.Count() {
				*streamErr = errMisfit
				return
			}
			if !yield(j, routes.Arc(j)) {
				return
			}
		}
	}
}

// writeRouteEnds gives the ends of the routes in use, as places in the array "node".
func (r result) writeRouteEnds(out jsonArrays) {
	if r.Routes() == nil || r.sol.Flow == nil {
		return
	}
	var tails, heads []network.Node
	var err error
	for _, arc := range r.listedArcs(&err) {
		tails, heads = append(tails, arc.Tail), append(heads, arc.Head)
	}
	out.Fail(err)
	out.array("tail", len(tails), func(i int) { out.Int(int(tails[i])) })
	out.array("head", len(heads), func(i int) { out.Int(int(heads[i])) })
}
