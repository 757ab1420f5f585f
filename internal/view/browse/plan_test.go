package browse

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func overviewOfPoints(t *testing.T, m *format.Model, err error) Overview {
	if err != nil {
		t.Fatal(err)
	}
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Open(t.Context(), m, sol)
	if err != nil {
		t.Fatal(err)
	}
	return r.Overview()
}

func TestPlanKeepsThePacificTogether(t *testing.T) {
	const table = "port,lat,lon,supply\nAuckland,-36.8,174.8,5\nApia,-13.8,-171.8,-2\nSuva,-18.1,178.4,-3\n"
	m, err := format.Read(t.Context(), strings.NewReader(table), "ports.csv", format.ReadOptions{Metric: network.Haversine, Columns: "node=port"})
	o := overviewOfPoints(t, m, err)
	if o.Plan == nil || len(o.Plan.Routes) != 2 || *o.Routes != 2 {
		t.Fatalf("%+v", o)
	}
	largest, second := o.Plan.Routes[0], o.Plan.Routes[1]
	if from, apia := o.Plan.Points[largest.From], o.Plan.Points[second.To]; largest.Flow != 3 || from.Role != 1 || apia.Name != "Apia" || apia.X < 188 {
		t.Errorf("%+v", o.Plan)
	}
}

func TestPlanIsBoundedAndFlat(t *testing.T) {
	const side = maxPlottedPoints/2 + 100
	net, err := randnet.Assignment(randnet.Layouts()[0].Points(rand.New(rand.NewPCG(1, 1)), 2*side, 2, network.SquaredEuclidean))
	if o := overviewOfPoints(t, &format.Model{Network: net}, err); len(o.Plan.Points) != maxPlottedPoints ||
		len(o.Plan.Routes) != maxPlottedRoutes || o.Counts.Flowing != side || *o.Routes != side*side {
		t.Errorf("%d points and %d routes; %+v", len(o.Plan.Points), len(o.Plan.Routes), o.Counts)
	}
	net, err = randnet.Assignment(randnet.Layouts()[0].Points(rand.New(rand.NewPCG(1, 1)), 10, 3, network.Euclidean))
	if o := overviewOfPoints(t, &format.Model{Network: net}, err); o.Plan != nil {
		t.Error("three dimensions were plotted")
	}
}
