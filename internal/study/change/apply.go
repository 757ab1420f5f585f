package change

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// on returns what the edit makes of a number. No limit times 0 is 0, so that *0 closes any arc.
func (e Edit) on(old float64) float64 {
	if !e.Times || e.Value == 0 {
		return e.Value
	}
	return old * e.Value
}

func (a *Arc) apply(e Edit) error {
	switch e.Field {
	case Lower:
		a.Lower = e.on(a.Lower)
	case Upper:
		a.Upper = e.on(a.Upper)
	case Cost:
		if e.Times && math.IsInf(a.Cost, 0) {
			break // it stays forbidden
		}
		if a.Cost = e.on(a.Cost); e.Times || !math.IsInf(a.Cost, 0) {
			return finite("cost", a.Cost)
		}
	case Gain:
		a.Gain = e.on(a.Gain)
		return finite("gain", a.Gain)
	case Loss:
		lost := e.on(1 - a.Gain)
		if a.Gain = 1 - lost; lost > 1 {
			return fmt.Errorf("the loss is %.12g, which is more than all: write it as a fraction, or with %%", lost)
		}
		return finite("loss", lost)
	case Take:
		a.Take = e.on(a.Take)
		return finite("take", a.Take)
	default:
		amplitude := e.on(1 / a.Take)
		if a.Take = 1 / amplitude; math.IsInf(a.Take, 0) {
			return fmt.Errorf("the amplitude is %.12g, so nothing can arrive: flow is measured on arrival", amplitude)
		}
		return finite("amplitude", amplitude)
	}
	return nil
}

// settle checks the arc after its last edit, and closes it if an infinite cost forbids it.
func (a *Arc) settle(maximize bool) error {
	if math.IsNaN(a.Upper) && math.IsInf(a.Cost, 0) {
		a.Upper = math.Inf(1)
	}
	switch {
	case math.IsNaN(a.Upper):
		return errors.New("the model forbids the arc, and has not kept its capacity: give it one beside the cost, if only inf")
	case !isRange(a.Lower, a.Upper):
		return fmt.Errorf("no flow lies between the lower bound %.12g and the capacity %.12g", a.Lower, a.Upper)
	case !math.IsInf(a.Cost, 0):
		return nil
	case a.Cost < 0 && !maximize:
		return finite("cost", a.Cost)
	}
	closed, ok := network.Arc{Lower: a.Lower, Upper: a.Upper}.Closed()
	if !ok {
		return errors.New("an infinite cost forbids the arc, but its bounds call for some flow")
	}
	a.Cost, a.Lower, a.Upper = closed.Cost, closed.Lower, closed.Upper
	return nil
}

func (n *Node) apply(e Edit) error {
	hasLower, hasUpper := !math.IsInf(n.Lower, 0), !math.IsInf(n.Upper, 0)
	figure := 0.0
	if hasLower {
		figure += n.Lower
	}
	if hasUpper {
		figure += n.Upper
	}
	switch {
	case e.Field == MinSupply:
		n.Lower = e.on(n.Lower)
	case e.Field == MaxSupply:
		n.Upper = e.on(n.Upper)
	case e.Field == Limit && n.Lower <= 0 && n.Upper > 0 && (n.Lower == 0 || !hasLower):
		n.Upper = e.on(n.Upper)
	case e.Field == Limit && n.Lower < 0 && n.Upper == 0:
		n.Lower = -e.on(-n.Lower)
	case e.Field == Limit:
		return errors.New(`it has no capacity to supply or to take: change its "supply" or "demand", or the arc through it`)
	case e.Field == Surplus && figure <= 0, e.Field == Deficit && figure >= 0:
	case e.Times:
		if hasLower {
			n.Lower *= e.Value
		}
		if hasUpper {
			n.Upper *= e.Value
		}
		if hasLower && hasUpper && e.Value < 0 {
			n.Lower, n.Upper = n.Upper, n.Lower
		}
	case n.Lower == n.Upper, !hasLower && !hasUpper:
		n.Lower, n.Upper = e.Value, e.Value
	case hasLower != hasUpper && (figure != 0 || e.Field == Figure):
		if hasLower {
			n.Lower = e.Value
		} else {
			n.Upper = e.Value
		}
	case n.Lower == 0 && hasUpper && e.Value >= 0:
		n.Upper = e.Value
	case n.Upper == 0 && hasLower && e.Value <= 0:
		n.Lower = e.Value
	default:
		return fmt.Errorf(`its supply is anything from %.12g to %.12g, so one figure could mean either end: `+
			`write "exactly", "at most" or "at least" before it, or use the columns min_supply and max_supply`, n.Lower, n.Upper)
	}
	return nil
}

func finite(name string, x float64) error {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return fmt.Errorf("the %s is %v, and must be finite", name, x)
	}
	return nil
}

// isRange reports whether a real number lies between the two. It is false for NaN.
func isRange(lower, upper float64) bool {
	return lower <= upper && lower <= math.MaxFloat64 && upper >= -math.MaxFloat64
}
