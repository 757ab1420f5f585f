//go:build !purego

package price

import "golang.org/x/sys/cpu"

// lanes is how many arcs a vector kernel takes at a time, at most.
const lanes = 8

func best() kernel {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	case cpu.X86.HasAVX2:
		return avx2
	}
	return plain
}

func (a *Arcs) eligible(k kernel, from, to, ahead int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	end := to - (to-from)%lanes
	if k == plain || end <= from {
		return a.eligiblePlain(from, to, dual, weight, limit, arcs, slopes)
	}
	// The assembly checks no bounds.
	_, _, _, _, _ = &a.Tail[from], &a.Tail[end-1], &a.Head[end-1], &a.Cost[end-1], &a.Sign[end-1]
	_, _ = &arcs[end-from+lanes-1], &slopes[end-from+lanes-1]
	if a.Gain != nil {
		_ = &a.Gain[end-1]
	}
	var found int
	if k == avx512 {
		found = eligibleAVX512(a, from, end, ahead, &dual[0], weight, limit, &arcs[0], &slopes[0])
	} else {
		found = eligibleAVX2(a, from, end, ahead, &dual[0], weight, limit, &arcs[0], &slopes[0])
	}
	if end < to {
		found += a.eligiblePlain(end, to, dual, weight, limit, arcs[found:], slopes[found:])
	}
	return found
}

// Both kernels are eligiblePlain for a positive multiple of lanes.

//go:noescape
func eligibleAVX2(a *Arcs, from, to, ahead int, dual *float64, weight, limit float64, arcs *int32, slopes *float64) int

//go:noescape
func eligibleAVX512(a *Arcs, from, to, ahead int, dual *float64, weight, limit float64, arcs *int32, slopes *float64) int
