package frontier

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestItemsComeOutNearestFirst(t *testing.T) {
	var q Queue[int32]
	var distances, waiting []float64
	for rng := rand.New(rand.NewPCG(1, 1)); len(distances) < 5000 || len(waiting) > 0; {
		if len(distances) < 5000 && rng.IntN(5) < 3 {
			distance := q.Level + float64(rng.IntN(50))
			q.Add(int32(len(distances)), distance)
			distances, waiting = append(distances, distance), append(waiting, distance)
		} else if item, ok := q.Take(); ok {
			k := slices.Index(waiting, slices.Min(waiting))
			if distances[item] != waiting[k] || q.Level != waiting[k] {
				t.Fatalf("took %v at the level %v, want %v", distances[item], q.Level, waiting[k])
			}
			waiting = slices.Delete(waiting, k, k+1)
		} else if len(waiting) > 0 {
			t.Fatalf("%d items were lost", len(waiting))
		}
	}
}
