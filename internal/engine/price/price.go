// Package price is PRICE: the kernels that compute reduced costs, shared by local goroutines and remote workers.
//
// A kernel may run while another goroutine pivots. It then sees some duals and signs from before the pivot and
// some from after, so what it finds is only a hint, and whoever pivots prices the arc again. Those reads are the
// one intended race in the solver. They are single words, which never index memory, and they are hidden from
// the race detector: atomic stores of the duals would cost more than the rest of a pivot.
package price

// Arcs are columns in normal form: +1 in the tail's row and −Gain in the head's.
// Every Tail and Head must be an index into the duals, because the vector kernels do not check.
type Arcs struct {
	Tail, Head []int32
	Cost       []float64
	// Gain is nil when every gain is 1.
	Gain []float64
	// Sign is +1 where the flow can rise, −1 where it can fall, and 0 on an arc that must not enter.
	Sign []int8
}

// Slope returns the change in the objective per unit that arc j moves off its bound. Costs count weight times:
// 1, or 0 while only feasibility is sought. The conversions forbid fused multiply-adds, so that every kernel
// gives the same bits.
//
//go:norace
func (a *Arcs) Slope(j int, dual []float64, weight float64) float64 {
	head := dual[a.Head[j]]
	if a.Gain != nil {
		head = float64(head * a.Gain[j])
	}
	return float64(a.Sign[j]) * (head - dual[a.Tail[j]] + float64(weight*a.Cost[j]))
}

// Slack is how many entries past those that it finds Eligible may overwrite.
const Slack = 16

// Eligible finds the arcs in [from, to) whose Slope is below limit. It writes them in order to arcs, and their
// slopes to slopes, and returns how many there are. Both need room for to − from + Slack entries.
func (a *Arcs) Eligible(from, to int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	return a.eligible(best(), from, to, lookAhead, dual, weight, limit, arcs, slopes)
}

// EligibleBefore is Eligible for a caller that jumps about: meanwhile it fetches as many arcs from next on.
func (a *Arcs) EligibleBefore(from, to, next int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	return a.eligible(best(), from, to, next-from, dual, weight, limit, arcs, slopes)
}

// lookAhead is how many arcs a kernel prices while one is on its way from memory.
const lookAhead = 256

// eligiblePlain is the twin of the vector kernels, and prices what they leave over.
func (a *Arcs) eligiblePlain(from, to int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	found := 0
	for j := from; j < to; j++ {
		if slope := a.Slope(j, dual, weight); slope < limit {
			arcs[found], slopes[found] = int32(j), slope
			found++
		}
	}
	return found
}

// kernel is one implementation of Eligible. A processor that runs one runs all those before it.
type kernel uint8

const (
	plain kernel = iota
	avx2
	avx512
)

// Kernel names the implementation that this processor uses.
func Kernel() string { return best().String() }

func (k kernel) String() string { return [...]string{"plain", "avx2", "avx512"}[k] }
