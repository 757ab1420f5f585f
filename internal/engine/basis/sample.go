package basis

import (
	"iter"
	"math"
)

// Sample yields all of [0, n) or, if that is more than most, so many indices that no period in a file can hide from them.
func Sample(n, most int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for k := range min(n, most) {
			j := k
			if n > most {
				_, spread := math.Modf(float64(k) * math.Phi)
				j = int(spread * float64(n))
			}
			if !yield(j) {
				return
			}
		}
	}
}
