package table

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// pair is the ends of an arc.
type pair struct{ tail, head network.Node }

// overlaid is a row of a table that says more of the arcs between two nodes.
type overlaid struct {
	table *table
	// arc has what the row gives, and NaN for the rest.
	arc  network.Arc
	line int
	used bool
}

func isWeight(written string) bool { return cells.Key(written) == "weight" }

// readRoutes reads the tables of arcs. Several must be different legs, and not versions of one.
func (r *reader) readRoutes() error {
	owner := map[pair]*table{}
	for _, t := range r.routes {
		if t.has(heading.Profit) != r.routes[0].has(heading.Profit) {
			return r.refuse(t.sheet.At(t.first, fmt.Errorf("one table has costs and another profits: leave one out, as with %s", t.leaveOut())))
		}
		first := r.net.NumArcs()
		if err := t.eachRow(func(row cells.Row) error { return r.readArc(t, row) }); err != nil {
			return err
		}
		for j := first; j < r.net.NumArcs() && len(r.routes) > 1; j++ {
			ends := pair{r.net.Tail[j], r.net.Head[j]}
			if other := owner[ends]; other != nil && other != t {
				return r.refuse(t.sheet.At(t.first, fmt.Errorf("a second table of arcs from %s to %s: the first is at %s %d. Give %s or %s",
					text.Quote(r.net.NodeName(ends.tail)), text.Quote(r.net.NodeName(ends.head)), other.sheet.Place, other.first,
					t.leaveOut(), other.leaveOut())))
			}
			owner[ends] = t
		}
	}
	if len(r.routes) > 1 {
		r.log.Notef("read the arcs from %d tables", len(r.routes))
	}
	return nil
}

// leaveOut returns the flag that ignores the table.
func (t *table) leaveOut() string {
	if t.matrix != nil {
		return flag(ignore, t.matrix.corner().String())
	}
	return flag(ignore, t.whole())
}

// isNoArc reports whether a row that lacks an end or a price is a sum, a footnote or a subheading.
func (r *reader) isNoArc(t *table, row cells.Row) bool {
	if t.exact || t.cell(row, heading.From) != "" && t.cell(row, heading.To) != "" &&
		hasNumber(row.Cells[min(t.firstNumber(), len(row.Cells)):]) {
		return false
	}
	first := row.Cells[firstFilled(row.Cells)]
	_, isNode := r.known(first)
	_, hasHead := r.known(t.cell(row, heading.To))
	switch c := t.priceColumn(); {
	case t.isIdle(row):
	case c >= 0 && isWeight(t.headings[c]) && t.cell(row, heading.From) != "" && t.cell(row, heading.To) != "":
		return false
	case isTotal(first) && (!isNode || t.cell(row, heading.To) == ""):
		r.log.Notef("ignored the row of totals at %s %d", t.sheet.Place, row.Line)
	case isNode || hasHead:
		return false
	case isLone(row) && !isFigure(first) && strings.ContainsAny(first, " :"), isMarked(first) && isFootnote(row):
		r.log.Notef("ignored the text at %s %d", t.sheet.Place, row.Line)
	case isFootnote(row) && (strings.Contains(first, ":") || hasSmallWord(row.Cells)):
		r.log.Warnf("ignored %s %d, which looks like text and not like an arc", t.sheet.Place, row.Line)
	default:
		return false
	}
	return true
}

// firstNumber is the column of the price, or else the first of numbers.
func (t *table) firstNumber() int {
	if c := t.priceColumn(); c >= 0 {
		return c
	}
	return slices.Min(append(t.numberColumns(), len(t.headings)))
}

func (r *reader) readArc(t *table, row cells.Row) error {
	if price, _ := row.At(t.priceColumn()); price == "" || !isDigit(price[0]) || t.cell(row, heading.From) == "" ||
		t.cell(row, heading.To) == "" {
		if r.isNoArc(t, row) {
			return nil
		}
	}
	arc := network.Arc{Name: strings.Clone(t.cell(row, heading.Name)), Upper: infinity, Take: 1, Gain: 1}
	var tailErr, headErr, priceErr error
	arc.Tail, tailErr = r.end(t, row, heading.From)
	arc.Head, headErr = r.end(t, row, heading.To)
	arc.Cost, priceErr = r.price(t, row)
	err := cmp.Or(tailErr, headErr, priceErr, r.readTerms(t, row, &arc))
	if err == nil && r.overlaid != nil {
		err = r.overlay(t, row, &arc)
	}
	if err == nil {
		err = r.checkArc(&arc)
	}
	if err == nil {
		arcs := r.net.AddArc(arc) + 1
		if arcs&(arcs-1) == 0 || arcs < 64 || cap(r.net.Upper) == arcs || cap(r.net.Gain) == arcs {
			build.Reserve(&r.net.Arcs, 1<<bits.Len(uint(arcs)))
		}
	}
	return err
}

// price returns the cost, or the profit less any cost. As in networkx, an edge without a weight costs nothing.
func (r *reader) price(t *table, row cells.Row) (float64, error) {
	c := t.column[heading.Profit]
	if c < 0 {
		c = t.column[heading.Cost]
	}
	if c < 0 {
		return 0, nil
	}
	x, err := r.numberAt(t, row, c, math.NaN())
	if err == nil && math.IsNaN(x) {
		if !isWeight(t.headings[c]) {
			return 0, fmt.Errorf("there is no number under %s: write 0 if that is meant", text.Quote(t.headings[c]))
		}
		x = 0
		r.weightless++
	}
	sign, more := 1.0, t.added
	if c != t.column[heading.Cost] && t.has(heading.Cost) {
		sign, more = -1, append(slices.Clip(more), t.column[heading.Cost])
	}
	for _, c := range more {
		y, moreErr := r.numberAt(t, row, c, 0)
		x, err = x+sign*y, cmp.Or(err, moreErr)
	}
	return x, err
}

// readTerms sets the bounds and the multipliers that the row gives.
func (r *reader) readTerms(t *table, row cells.Row, arc *network.Arc) error {
	var errs [5]error
	var lost float64
	arc.Lower, errs[0] = r.number(t, row, heading.Lower, arc.Lower)
	arc.Upper, errs[1] = r.number(t, row, heading.Capacity, arc.Upper)
	arc.Take, errs[2] = r.number(t, row, heading.Take, arc.Take)
	arc.Gain, errs[3] = r.number(t, row, heading.Gain, arc.Gain)
	lost, errs[4] = r.number(t, row, heading.Loss, math.NaN())
	switch {
	case lost > 1:
		return fmt.Errorf("the loss is %s, which is more than all: write it as a fraction, or give %s",
			number.String(lost), flag("loss_percent", t.target(heading.Loss)))
	case math.IsNaN(lost):
	case math.IsNaN(arc.Gain):
		arc.Gain = 1 - lost
	default:
		arc.Gain *= 1 - lost
	}
	return cmp.Or(errs[:]...)
}

func (t *table) target(role heading.Role) string {
	if t.matrix != nil {
		return t.matrix.corner().String()
	}
	return oneLine(t.headings[t.column[role]])
}

func (r *reader) checkArc(arc *network.Arc) (err error) {
	if err = build.CheckBounds(arc.Lower, arc.Upper); err == nil && !tolerance.IsFinite(arc.Cost) {
		if r.net.Maximize {
			arc.Cost = math.Abs(arc.Cost)
		}
		err = build.CheckCost(&arc.Cost, &arc.Lower, &arc.Upper)
	}
	return cmp.Or(err, build.CheckFinite("gain", arc.Gain), build.CheckFinite("take", arc.Take))
}
