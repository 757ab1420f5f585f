package browse

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/solver"
)

func solved(t *testing.T, m *format.Model) *Result {
	t.Helper()
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Open(t.Context(), m, sol)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func read(t *testing.T, name, content string) *Result {
	t.Helper()
	m, err := format.Read(t.Context(), strings.NewReader(content), name, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return solved(t, m)
}

func random(t *testing.T) *Result {
	t.Helper()
	g := generate.GnetgenPresets()[0].Generator
	g.Nodes, g.Arcs, g.Sources, g.Sinks, g.Capacitated, g.Capacity = 100, 900, 20, 20, 100, generate.Range[int]{Min: 10, Max: 500}
	problem, err := g.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	return solved(t, &format.Model{Network: problem.Network()})
}

func arcs(t *testing.T, r *Result, q Query) *Page[Arc] {
	t.Helper()
	page, err := r.Arcs(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

// naive answers a query from all the rows.
func naive(all []Arc, q Query) (rows []Arc, total int) {
	for _, a := range all {
		found := map[Filter]bool{All: true, Flowing: a.Flow != 0, Saturated: a.Saturated}[q.Show]
		for word := range strings.FieldsSeq(q.Search) {
			if whole := strings.Trim(word, `"`); whole != word {
				found = found && (a.From == whole || a.To == whole)
			} else {
				found = found && strings.Contains(a.From+" "+a.To, word)
			}
		}
		if found {
			rows = append(rows, a)
		}
	}
	key := func(a Arc) Number { return map[string]Number{"flow": a.Flow, "cost": a.Cost, "upper": a.Upper}[q.Sort] }
	slices.SortStableFunc(rows, func(a, b Arc) int {
		if q.Descending {
			a, b = b, a
		}
		return cmp.Compare(key(a), key(b))
	})
	return rows[min(q.Offset, len(rows)):min(q.Offset+q.Limit, len(rows))], len(rows)
}

func TestQueriesAgreeWithANaiveTwin(t *testing.T) {
	r, rng := random(t), rand.New(rand.NewPCG(1, 1))
	all := arcs(t, r, Query{Show: All, Limit: maxLimit}).Rows
	if counts := r.Overview().Counts; len(all) != counts.Arcs || counts.Saturated == 0 {
		t.Fatalf("%d rows, and the counts %+v", len(all), counts)
	}
	for i := range 600 {
		if i == 300 {
			r.activeArcs = r.activeArcs[:5] // as when they are too many to keep
		}
		q := Query{
			Search: []string{"", "", "1", "1 2", `"7"`, "x"}[rng.IntN(6)], Show: []Filter{All, Flowing, Saturated}[rng.IntN(3)],
			Sort: []string{"", "flow", "cost", "upper"}[rng.IntN(4)], Descending: rng.IntN(2) == 0,
			Offset: rng.IntN(1 + rng.IntN(200)), Limit: 1 + rng.IntN(30),
		}
		got := arcs(t, r, q)
		if rows, total := naive(all, q); got.Total != total || !slices.Equal(got.Rows, rows) {
			t.Fatalf("%+v gives %d: %v\nnot %d: %v", q, got.Total, got.Rows, total, rows)
		}
	}
}

func TestBadQueriesAreRefused(t *testing.T) {
	r := random(t)
	for _, q := range []Query{
		{Show: "some", Limit: 1}, {Show: All, Sort: "name", Limit: 1}, {Show: All}, {Show: All, Limit: maxLimit + 1},
		{Show: All, Limit: 1, Offset: -1}, {Show: All, Limit: 1, Offset: math.MaxInt}, {Show: All, Limit: 1, Sort: "violation", Offset: sortedReach},
	} {
		_, arcsErr := r.Arcs(t.Context(), q)
		if _, nodesErr := r.Nodes(q); !errors.Is(arcsErr, ErrQuery) || !errors.Is(nodesErr, ErrQuery) {
			t.Errorf("%+v: %v, %v", q, arcsErr, nodesErr)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.Arcs(ctx, Query{Show: All, Limit: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gives %v", err)
	}
}

func TestExtractKeepsTheLargestFlows(t *testing.T) {
	r := random(t)
	extract, err := r.Extract(t.Context(), 10, false)
	if err != nil {
		t.Fatal(err)
	}
	want := arcs(t, r, Query{Show: All, Sort: "flow", Descending: true, Limit: 10}).Rows
	slices.SortFunc(want, func(a, b Arc) int { return a.Number - b.Number })
	if !reflect.DeepEqual(extract.Arcs, want) || len(extract.Nodes) != 10 {
		t.Errorf("got %v and %d nodes, want %v", extract.Arcs, len(extract.Nodes), want)
	}
}

func TestCalvinIsShownInItsOwnTerms(t *testing.T) {
	r := read(t, "links.csv", "i,j,k,cost,amplitude,lower_bound,upper_bound\nSOURCE,A,0,0,1,10,10\nA,B,3,1,0.5,0,5\nB,SINK,0,0,1,0,99\n")
	rows := arcs(t, r, Query{Show: Saturated, Limit: 9}).Rows
	if len(rows) != 1 || rows[0].Name != "k=3" || rows[0].Gain != 0.5 || rows[0].Flow != 5 {
		t.Errorf("the saturated links are %+v", rows)
	}
	if page := arcs(t, r, Query{Show: All, Search: "sink b", Limit: 9}); page.Total != 1 {
		t.Errorf("a search for SINK finds %+v", page)
	}
	if page := arcs(t, r, Query{Show: All, Search: "a k=3", Limit: 9}); page.Total != 1 {
		t.Errorf("a search for a piece finds %+v", page)
	}
	nodes, err := r.Nodes(Query{Show: All, Search: `"a"`, Limit: 9})
	if err != nil || len(nodes.Rows) != 1 || nodes.Rows[0].Sent != 10 || nodes.Rows[0].Received != 10 {
		t.Errorf("node A is %+v, %v", nodes, err)
	}
}

func TestALargeInfeasibleNetworkHasItsConflictDrawn(t *testing.T) {
	r := read(t, "short.min", "p min 500 3\nn 7 5\nn 10 -5\na 7 8 0 -1 1\na 8 9 0 3 1\na 9 10 0 -1 1\n")
	if d := r.Overview().Drawing; d == nil || d.Shows != Marked || len(d.Nodes) != 3 || len(d.Arcs) != 2 {
		t.Errorf("the drawing is %+v", d)
	}
}

func TestNumbersThatAreNotFinite(t *testing.T) {
	got, err := json.Marshal([]Number{Number(math.Inf(1)), Number(math.Inf(-1)), Number(math.NaN()), Number(math.Copysign(0, -1)), 1e-300})
	if err != nil || string(got) != "[1e999,-1e999,null,0,1e-300]" {
		t.Errorf("%s, %v", got, err)
	}
}
