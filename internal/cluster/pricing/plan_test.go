package pricing

import (
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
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

func TestForecast(t *testing.T) {
	stored := &cargo{nodes: 20_000, arcs: 100e6, bytes: 500e6}
	points := &cargo{routes: &network.Routes{Points: network.Points{Dimensions: 256}}, nodes: 40_000, arcs: 400e6, bytes: 82e6}
	for _, c := range []struct {
		cargo            *cargo
		threads, workers int
		cached           bool
		used             int
		why              string
	}{
		{stored, 1, 1, false, 1, ""},
		{stored, 16, 4, false, 0, "sending 500 MB of segments would not pay"},
		{stored, 16, 1, true, 1, ""},
		{points, 1, 1, false, 1, ""},
		{points, 1, 64, false, 4, "4 of 64 workers are used"},
		{points, 64, 2, false, 0, "sending 82 MB of points would not pay"},
	} {
		one := bidder{threads: float64(c.threads), room: 1 << 40, ready: []bool{c.cached}}
		p := c.cargo.forecast(c.threads, slices.Repeat([]bidder{one}, c.workers))
		if used := len(slices.DeleteFunc(p.used, func(used bool) bool { return !used })); used != c.used || !strings.HasPrefix(p.why, c.why) {
			t.Errorf("%+v: %d used: %s", c, used, p.why)
		}
	}
}
