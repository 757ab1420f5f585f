package pipe

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// The tests of the Python package try every request. These are of what it never sends.

func frame(tb testing.TB, req Request) []byte {
	tb.Helper()
	header, err := json.Marshal(req)
	if err != nil {
		tb.Fatal(err)
	}
	out := append(binary.NativeEndian.AppendUint32(nil, uint32(len(header))), header...)
	for _, a := range req.Arrays {
		out = append(append(out, a.data...), make([]byte, -len(a.data)&(alignment-1))...)
	}
	return out
}

func oneArc(kind Kind) Request {
	req := Request{Kind: kind, Sources: 1, RowRuns: []Run{{"a", 1}, {"", 1}}, Tables: []Table{{"arcs", []string{"x"}, 1}}}
	for _, name := range []string{"tail", "row", "column", "arcs.0"} {
		Put(&req.Arrays, name, []int32{0})
	}
	for _, name := range []string{"cost", "upper", "value", "row_lower", "row_upper"} {
		Put(&req.Arrays, name, []float64{3})
	}
	Put(&req.Arrays, "head", []int32{1})
	Put(&req.Arrays, "lower", []float64{0})
	Put(&req.Arrays, "supply_lower", []float64{2, -2})
	Put(&req.Arrays, "supply_upper", []float64{2, -2})
	return req
}

func TestANetworkGoesThereAndItsSolutionBack(t *testing.T) {
	req, err := ReadRequest(bytes.NewReader(frame(t, oneArc(Matrix))), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	m, err := req.Model()
	if err != nil || !slices.Equal(m.NodeNames, []string{"a[0]", "0"}) {
		t.Fatal(m, err)
	}
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var reply Reply
	var sent bytes.Buffer
	if err := reply.SetSparseSolution(m, sol); err != nil || reply.Write(bufio.NewWriter(&sent)) != nil {
		t.Fatal(err)
	}
	back, err := ReadRequest(&sent, 1<<20) // a reply is laid out as a request is
	if err != nil || sent.Len() > 0 || back.Solution.Objective != 6 || !slices.Equal(Get[float64](back.Arrays, "flow"), []float64{2}) {
		t.Fatalf("%+v, %v", back, err)
	}
}

func TestReducedCostsAreTheNetworks(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	small := func() float64 { return float64(r.IntN(5) - 2) }
	for range 1000 {
		net := &network.Network{Maximize: r.IntN(2) == 0}
		arc := network.NewArc(r.Int32N(3)-1, r.Int32N(3)-1, small())
		if r.IntN(2) == 0 {
			arc.Take, arc.Gain, arc.Lower, arc.Upper = small(), small()/3, -1, 1
		}
		net.AddArc(arc)
		flow, dual := []float64{small()}, []float64{small(), small() / 7}
		if got, want := reducedCosts(net, &net.Arcs, flow, dual)[0], net.ReducedCost(arc, flow[0], dual); got != want {
			t.Fatalf("%+v with the flow %v and the duals %v: got %v, want %v", arc, flow, dual, got, want)
		}
	}
}

func TestFramesThatAreCutShortOrTooLarge(t *testing.T) {
	whole := frame(t, oneArc(Network))
	for end := 1; end < len(whole); end++ {
		if _, err := ReadRequest(bytes.NewReader(whole[:end]), 1<<20); err == nil {
			t.Fatalf("%d of %d bytes were taken for a frame", end, len(whole))
		}
	}
	huge := frame(t, Request{Arrays: Arrays{{Name: "cost", Type: Float, Count: 1 << 61}}})
	if _, err := ReadRequest(bytes.NewReader(huge), 1<<20); err == nil || !strings.Contains(err.Error(), "cannot have") {
		t.Errorf("got %v", err)
	}
}

func FuzzRequest(f *testing.F) {
	for _, kind := range []Kind{Network, Matrix, Program} {
		f.Add(frame(f, oneArc(kind)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		req, err := ReadRequest(bytes.NewReader(data), 1<<16)
		if err != nil {
			return
		}
		_ = req.WriteFile(io.Discard)
		m, err := req.Model()
		if err != nil {
			return
		}
		_, _ = req.Answer(m)
		if open, err := solver.Open(m.Network, solver.Options{}); err == nil {
			_ = req.Apply(open)
			open.Close()
		} else if req.Kind == Program {
			t.Fatalf("a program became a network that is not valid: %v", err)
		}
	})
}
