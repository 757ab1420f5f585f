package points

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// span is the least and the most that a point supplies, or demands.
type span struct {
	least, most float64
	given       bool
}

// supplyRange reads a row's supply or demand: an amount, which may be "at most" or "at least", or limits.
func (r *tableReader) supplyRange(row cells.Row) (lower, upper float64, err error) {
	word, _ := row.At(r.column(relation))
	sense, rest := table.CutRelation(word)
	if !table.IsBlank(rest) {
		return 0, 0, fmt.Errorf(`%s must be "at most", "at least", "exactly" or blank`, text.Quote(word))
	}
	out, outErr := r.span(row, sense, supply, minSupply, maxSupply)
	in, inErr := r.span(row, sense, demand, minDemand, maxDemand)
	switch {
	case outErr != nil || inErr != nil:
		return 0, 0, cmp.Or(outErr, inErr)
	case !out.given && !in.given:
		return 0, 0, errors.New("the point has no supply or demand: write 0 if that is meant")
	case (out.least != 0 || out.most != 0) && (in.least != 0 || in.most != 0):
		return 0, 0, errors.New("the point has both a supply and a demand: give each a row of its own")
	}
	return out.least - in.most, out.most - in.least, nil
}

func (r *tableReader) span(row cells.Row, sense string, amount, least, most role) (s span, err error) {
	var values [3]float64
	var given [3]bool
	for k, of := range [...]role{amount, least, most} {
		c := r.column(of)
		cell, kind := row.At(c)
		if given[k] = !table.IsBlank(cell); !given[k] {
			continue
		}
		if own, rest := table.CutRelation(cell); of == amount && rest != "" {
			sense, cell = cmp.Or(own, sense), rest
		}
		if values[k], err = r.number(cell, kind, c); err != nil {
			return s, err
		}
	}
	x, limited := values[0], given[1] || given[2]
	switch {
	case limited && x != 0:
		return s, errors.New("the point has both an amount and a limit: give it one or the other")
	case limited && !given[2]:
		return span{values[1], math.Inf(1), true}, nil
	case limited && !given[1] && values[2] < 0:
		return span{math.Inf(-1), values[2], true}, nil
	case limited:
		return span{values[1], values[2], true}, nil
	case !given[0]:
		return s, nil
	case (sense == "<=" || sense == ">=") && x < 0:
		return s, errors.New(`"at most" or "at least" of a negative amount could mean either: put it under "demand" or "supply", as it is`)
	case sense == ">=":
		return span{x, math.Inf(1), true}, nil
	case sense == "<=" || math.IsInf(x, 0):
		return span{min(x, 0), max(x, 0), true}, nil
	}
	return span{x, x, true}, nil
}
