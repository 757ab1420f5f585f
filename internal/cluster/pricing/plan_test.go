package pricing

import (
	"slices"
	"testing"
)

func TestPlan(t *testing.T) {
	const segments, plenty = 120, 1 << 40
	file := slices.Repeat([]int{10}, segments)
	bid := func(threads, speed float64, room int64, from, to int) bidder {
		b := bidder{threads: threads, speed: speed, room: room, ready: make([]bool, segments)}
		for i := from; i < to; i++ {
			b.ready[i] = true
		}
		return b
	}
	tests := []struct {
		name    string
		bidders []bidder
		slack   float64
		want    []int
		fetched int
	}{
		{"by threads", []bidder{bid(1, 0, plenty, 0, 0), bid(3, 0, plenty, 0, 0)}, 1, []int{30, 90}, 120},
		{"by speed", []bidder{bid(1, 5, plenty, 0, 0), bid(1, 1, plenty, 0, 0)}, 1, []int{100, 20}, 120},
		{"noise is ignored", []bidder{bid(1, 5, plenty, 0, 0), bid(1, 4, plenty, 0, 0)}, 1, []int{60, 60}, 120},
		{"by memory", []bidder{bid(8, 0, 105, 0, 0), bid(1, 0, plenty, 0, 0), bid(1, 0, 0, 0, 0)}, 1, []int{10, 110, 0}, 120},
		{"too little memory", []bidder{bid(1, 0, 100, 0, 0), bid(1, 0, 200, 0, 0)}, 1, []int{10, 20}, 30},
		{"a newcomer takes only its share", []bidder{bid(1, 0, plenty, 0, 60), bid(1, 0, plenty, 60, 120), bid(1, 0, plenty, 0, 0)}, 1, []int{40, 40, 40}, 40},
		{"caches stay", []bidder{bid(1, 0, plenty, 90, 120), bid(1, 0, plenty, 0, 90)}, cachedSlack, []int{30, 90}, 0},
		{"overlapping caches", []bidder{bid(1, 0, plenty, 0, 120), bid(1, 0, plenty, 0, 120)}, cachedSlack, []int{60, 60}, 0},
	}
	for _, test := range tests {
		var got, all []int
		fetched := 0
		for w, lease := range plan(file, test.bidders, test.slack) {
			got, all = append(got, len(lease)), append(all, lease...)
			fetched += (&share{ready: test.bidders[w].ready}).countLacking(lease)
		}
		slices.Sort(all)
		if !slices.Equal(got, test.want) || fetched != test.fetched || len(slices.Compact(all)) != len(all) {
			t.Errorf("%s: leases of %v segments, %d to fetch", test.name, got, fetched)
		}
	}
	fast, slow := bid(1, 9, plenty, 0, 0), bid(1, 9, plenty, 0, 0)
	leases := plan(file, []bidder{fast, slow}, 1)
	fast.lease, slow.lease = leases[0], leases[1]
	even := lopsided(file, []bidder{fast, slow})
	if slow.speed = 3; even || !lopsided(file, []bidder{fast, slow}) {
		t.Error("equal leases should be lopsided just when the speeds differ")
	}
}
