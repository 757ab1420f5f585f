package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// readOverlays holds the tables that give bounds or gains by the ends of the arcs.
func (r *reader) readOverlays() error {
	nan := math.NaN()
	for _, t := range r.overlays {
		if r.overlaid == nil {
			r.overlaid, r.covered = map[[2]string][]*overlaid{}, map[*table]int{}
		}
		if err := t.eachRow(func(row cells.Row) error {
			if r.isNoArc(t, row) {
				return nil
			}
			o := &overlaid{table: t, arc: network.Arc{Lower: nan, Upper: nan, Take: nan, Gain: nan}, line: row.Line}
			ends := t.ends(row)
			if slices.ContainsFunc(r.overlaid[ends], func(other *overlaid) bool { return other.table == t }) {
				return errors.New("an earlier row has the same ends")
			}
			r.overlaid[ends], r.overlayOrder = append(r.overlaid[ends], o), append(r.overlayOrder, ends)
			return r.readTerms(t, row, &o.arc)
		}); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) ends(row cells.Row) [2]string {
	name := func(role heading.Role) string { return withoutPointZero(norm.NFC.String(t.cell(row, role))) }
	return [2]string{name(heading.From), name(heading.To)}
}

// overlay adds to an arc what other tables say of it. No two may say different things.
func (r *reader) overlay(t *table, row cells.Row, arc *network.Arc) error {
	for _, o := range r.overlaid[t.ends(row)] {
		o.used = true
		r.covered[o.table]++
		for _, term := range [...]struct {
			have        *float64
			more, usual float64
		}{{&arc.Lower, o.arc.Lower, 0}, {&arc.Upper, o.arc.Upper, infinity}, {&arc.Take, o.arc.Take, 1}, {&arc.Gain, o.arc.Gain, 1}} {
			switch {
			case math.IsNaN(term.more):
			case *term.have != term.usual && *term.have != term.more:
				return r.refuse(fmt.Errorf("the arc has %s here, but %s at %s %d: to leave that table out, give %s",
					number.String(*term.have), number.String(term.more), o.table.sheet.Place, o.line, o.table.leaveOut()))
			default:
				*term.have = term.more
			}
		}
	}
	return nil
}

// checkOverlays refuses a row that met no arc. A matrix has cells for closed routes too, so there only the names must be known.
func (r *reader) checkOverlays() error {
	for _, t := range r.overlays {
		if m := t.matrix; m != nil && r.covered[t] < r.net.NumArcs() && len(r.routes) == 1 && m.meaning.Role != heading.Lower {
			r.log.Warnf("the matrix %s has no number for %d of the routes, which stay open with no %s", text.Quote(m.name),
				r.net.NumArcs()-r.covered[t], map[bool]string{true: "limit", false: "gain or loss"}[m.meaning.Role == heading.Capacity])
		}
	}
	for _, ends := range r.overlayOrder {
		for _, o := range r.overlaid[ends] {
			_, hasTail := r.known(ends[0])
			_, hasHead := r.known(ends[1])
			if !o.used && (o.table.matrix == nil || !hasTail || !hasHead || o.arc.Lower > 0 || r.covered[o.table] == 0) {
				return r.refuse(o.table.sheet.At(o.line, fmt.Errorf("no arc with a cost leads from %s to %s: to leave this table out, give %s",
					text.Quote(ends[0]), text.Quote(ends[1]), o.table.leaveOut())))
			}
		}
	}
	return nil
}
