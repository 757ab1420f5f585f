// Package price is PRICE: the kernels that compute reduced costs, shared by local goroutines and remote workers.
package price

// Arcs are columns in normal form: +1 in the tail's row and −Gain in the head's.
// Every Tail and Head must be an index into the duals, because the vector kernels do not check.
type Arcs struct {
	Tail, Head []int32
	Cost, Gain []float64
	// Sign is +1 where the flow can rise, −1 where it can fall, and 0 on an arc that must not enter.
	Sign []int8
}

// Slope returns the change in the objective per unit that arc j moves off its bound. Costs count weight times:
// 1, or 0 while only feasibility is sought.
func (a *Arcs) Slope(j int, dual []float64, weight float64) float64 {
	return float64(a.Sign[j]) * (float64(a.Gain[j]*dual[a.Head[j]]) + (float64(weight*a.Cost[j]) - dual[a.Tail[j]]))
}

// Slack is how many entries past those that it finds Eligible may overwrite.
const Slack = 16

// Eligible finds the arcs in [from, to) whose Slope is below limit. It writes them in order to arcs, and their
// slopes to slopes, and returns how many there are. Both need room for to − from + Slack entries.
func (a *Arcs) Eligible(from, to int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	found := 0
	for j := from; j < to; j++ {
		if slope := a.Slope(j, dual, weight); slope < limit {
			arcs[found], slopes[found] = int32(j), slope
			found++
		}
	}
	return found
}
