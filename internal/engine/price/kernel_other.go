//go:build !amd64 || purego

package price

func best() kernel { return plain }

func (a *Arcs) eligible(_ kernel, from, to, _ int, dual []float64, weight, limit float64, arcs []int32, slopes []float64) int {
	return a.eligiblePlain(from, to, dual, weight, limit, arcs, slopes)
}
