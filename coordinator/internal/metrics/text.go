package metrics

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"
)

// page writes Prometheus's text format, with a prefix before each name. Its client library is not linked, since that
// adds 3 ms of initialisers to the start of every command, which takes 24 ms; the tests read the page with its parser.
type page struct {
	w      io.Writer
	prefix string
}

func (p page) family(kind, name, help string) {
	fmt.Fprintf(p.w, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", p.prefix+name, help, kind)
}

func (p page) sample(name string, value float64) {
	fmt.Fprintln(p.w, p.prefix+name, strconv.FormatFloat(value, 'g', -1, 64))
}

func (p page) gauge(name, help string, value float64) {
	p.family("gauge", name, help)
	p.sample(name, value)
}

func (p page) counter(name, help string, value float64) {
	p.family("counter", name, help)
	p.sample(name, value)
}

// labelled writes one sample for each key. The keys must be plain words.
func labelled[K ~string](p page, kind, name, help, label string, values map[K]int) {
	p.family(kind, name, help)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		p.sample(fmt.Sprintf("%s{%s=%q}", name, label, key), float64(values[key]))
	}
}

// The buckets of a histogram end at 4 ms, 16 ms, and so on up to 4.7 hours.
const (
	buckets     = 12
	firstBucket = 4 * time.Millisecond
)

type histogram struct {
	within [buckets]int64 // cumulative
	count  int64
	sum    float64
}

func bucketEnd(i int) time.Duration { return firstBucket << (2 * i) }

func (h *histogram) observe(d time.Duration) {
	h.count, h.sum = h.count+1, h.sum+max(d, 0).Seconds()
	for i := range h.within {
		if d <= bucketEnd(i) {
			h.within[i]++
		}
	}
}

func (p page) histogram(name, help string, h *histogram) {
	p.family("histogram", name, help)
	for i, n := range h.within {
		p.sample(fmt.Sprintf(`%s_bucket{le="%g"}`, name, bucketEnd(i).Seconds()), float64(n))
	}
	p.sample(name+`_bucket{le="+Inf"}`, float64(h.count))
	p.sample(name+"_sum", h.sum)
	p.sample(name+"_count", float64(h.count))
}
