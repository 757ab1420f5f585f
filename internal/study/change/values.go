package change

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/pkg/format"
)

// readValues appends a row's edits, without their target. It returns a heading of an arc's value, and one of a node's.
func (r *Reader) readValues(out *Row, l *layout, row *format.TableRow) (ofArc, ofNode string, err error) {
	figure := -1             // the edit that holds a bare supply or demand
	var isSet, isScaled bool // what an earlier cell under supply or demand has done
	for _, role := range l.values {
		operator, x, given, err := row.Value(l.column[role], l.percent[role])
		heading := row.Header.Headings[l.column[role]]
		switch {
		case err != nil:
			return "", "", err
		case !given:
			continue
		case operator == "*" && math.IsInf(x, 0):
			return "", "", fmt.Errorf("the factor under %s must be finite", Quote(heading))
		case operator != "" && operator != "*" && role != supply && role != demand:
			return "", "", fmt.Errorf("%s under %s is not a number", Quote(row.Text(l.column[role])), Quote(heading))
		case role < supply:
			ofArc = heading
			out.Edits = append(out.Edits, Edit{Field: r.arcField(role), Times: operator == "*", Value: x})
			continue
		}
		if ofNode = heading; operator == "" && role <= demand {
			if operator, err = row.Relation(l.column[relation]); err != nil {
				return "", "", err
			}
		}
		edits := r.nodeEdits(out.Edits, role, operator, x)
		switch isBare := role <= demand && operator == "" && len(edits) == len(out.Edits)+1; {
		case isBare && figure >= 0: // as in a model, the two make one figure
			out.Edits[figure].Value += edits[len(edits)-1].Value
		case role <= demand && (isSet || (isScaled && operator != "*")):
			return "", "", errors.New("the node has both a supply and a demand, which can be joined only if both are plain numbers")
		default:
			if out.Edits = edits; isBare {
				figure = len(edits) - 1
			}
		}
		if role <= demand {
			isSet, isScaled = operator != "*", operator == "*"
		}
	}
	return ofArc, ofNode, nil
}

func (r *Reader) arcField(of role) Field {
	if of == gain && r.isCALVIN() {
		return Amplitude
	}
	return [...]Field{cost: Cost, profit: Cost, lower: Lower, capacity: Upper, gain: Gain, loss: Loss, take: Take, amplitude: Amplitude}[of]
}

func (r *Reader) nodeEdits(dst []Edit, of role, operator string, x float64) []Edit {
	field := [...]Field{
		supply: r.supplies, demand: r.demands, minSupply: MinSupply, maxSupply: MaxSupply, minDemand: MaxSupply, maxDemand: MinSupply,
	}[of]
	if operator == "*" {
		return append(dst, Edit{Field: field, Times: true, Value: x})
	}
	unlimited := x > math.MaxFloat64
	if of == demand || of == minDemand || of == maxDemand {
		x = -x
	}
	between := func(low, high float64) []Edit {
		return append(dst, Edit{Field: MinSupply, Value: low}, Edit{Field: MaxSupply, Value: high})
	}
	switch {
	case of > demand:
		return append(dst, Edit{Field: field, Value: x})
	case operator == "=":
		return between(x, x)
	case operator == "" && unlimited:
		return between(min(x, 0), max(x, 0))
	case operator == "" && (r.Format == format.MPS || r.Format == format.LP):
		return append(dst, Edit{Field: Figure, Value: x})
	case operator == "":
		return append(dst, Edit{Field: Supply, Value: x})
	case (operator == "<=") == (of == supply):
		return between(math.Inf(-1), x)
	}
	return between(x, math.Inf(1))
}
