package gfn

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

// sample uses every encoding and every optional column. testdata holds it in each version of the format.
func sample() *network.Network {
	net := &network.Network{Offset: 2.5, Maximize: true}
	for v := range 7 {
		net.AddRangedNode(fmt.Sprint("Zürich ", v), float64(v-3), []float64{4, math.Inf(1)}[v%2])
	}
	for j := range 12 {
		arc := network.NewArc(network.Node(j/4), network.Node(3+j%4), float64(j*j-50)/100).WithGain(1 / float64(j+3))
		net.AddArc(arc.WithBounds(0, []float64{5, 7.5, math.Inf(1)}[j%3]))
	}
	net.AddArc(network.Arc{Tail: network.Outside, Head: 2, Take: -2, Lower: math.Inf(-1), Upper: 1, Name: "spill"})
	return net
}

func encode(t testing.TB, net *network.Network, segmentArcs int) []byte {
	t.Helper()
	var out bytes.Buffer
	w := NewWriter(&out)
	w.SegmentArcs = segmentArcs
	if err := errors.Join(w.AddArcs(&net.Arcs), w.Finish(net)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestStoredSampleOpens(t *testing.T) {
	f, err := OpenFile("testdata/v1.gfn")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if net, err := f.Network(); err != nil || !reflect.DeepEqual(net, sample()) {
		t.Errorf("got %+v, %v", net, err)
	}
}

func randomValues(r *rand.Rand) func(j int) float64 {
	period, phase, scale := 1+r.IntN(9), r.IntN(9), math.Pow10(r.IntN(17))
	odd := []float64{math.Copysign(0, -1), 1e300, 5e-324, 1 << 52, 1<<52 - 1, 1 - 1<<52, 1.0 / 3, 0.1}
	return []func(int) float64{
		func(int) float64 { return 1 },
		func(j int) float64 { return float64((j + phase) / period) },
		func(j int) float64 { return float64((j + phase) % period) },
		func(int) float64 { return float64(r.IntN(2000)-1000) / scale },
		func(int) float64 { return float64(r.Int64N(1<<53)) / scale },
		func(int) float64 { return r.NormFloat64() },
		func(int) float64 { return odd[r.IntN(len(odd))] },
		func(int) float64 { return []float64{0, 3, odd[phase%len(odd)]}[r.IntN(3)] },
	}[r.IntN(8)]
}

func TestEveryBitComesBack(t *testing.T) {
	seeds := uint64(1000)
	if testing.Short() {
		seeds = 100
	}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 0))
		net := &network.Network{Nodes: network.Nodes{SupplyLower: make([]float64, 50), SupplyUpper: make([]float64, 50)}}
		tail, head, cost, take, gain := randomValues(r), randomValues(r), randomValues(r), randomValues(r), randomValues(r)
		bound := randomValues(r)
		node := func(x float64) network.Node { return network.Node(math.Mod(math.Abs(x), 51)) - 1 }
		for j := range r.IntN(60) {
			a, b := bound(j), bound(j)
			net.AddArc(network.Arc{
				Tail: node(tail(j)), Head: node(head(j)), Cost: cost(j), Take: take(j), Gain: gain(j), Lower: min(a, b), Upper: max(a, b),
			})
		}
		data := encode(t, net, 1+r.IntN(40))
		f, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		read, err := f.Network()
		order := r.Perm(net.NumArcs())
		looked, lookupErr := f.Lookup(order)
		if err != nil || lookupErr != nil || read.NumArcs() != net.NumArcs() {
			t.Fatalf("seed %d: %v, %v", seed, err, lookupErr)
		}
		for k, j := range order {
			if want := fmt.Sprint(net.Arc(j)); fmt.Sprint(read.Arc(j)) != want || fmt.Sprint(looked[k]) != want {
				t.Fatalf("seed %d: wrote %s, read %v, looked up %v", seed, want, read.Arc(j), looked[k])
			}
		}
	}
}

func dense(side int) *network.Network {
	net, r := new(network.Network), rand.New(rand.NewPCG(1, 1))
	net.SupplyLower, net.SupplyUpper = make([]float64, 2*side), make([]float64, 2*side)
	for j := range side * side {
		arc := network.NewArc(network.Node(j/side), network.Node(side+j%side), float64(r.IntN(10_000)))
		net.AddArc(arc.WithGain(float64(500+r.IntN(1000)) / 1000))
	}
	return net
}

func TestDenseArcsTakeOnlyTheirCostAndGain(t *testing.T) {
	net := dense(500)
	data := encode(t, net, SegmentArcs)
	if len(data) > 3*net.NumArcs()+2000 {
		t.Errorf("%d arcs with 14 bits of cost and 10 of gain take %d bytes", net.NumArcs(), len(data))
	}
	if read, err := Read(bytes.NewReader(data)); err != nil || !reflect.DeepEqual(read, net) {
		t.Errorf("the network changed: %v", err)
	}
}

func TestManyNodesAndLongNames(t *testing.T) {
	if testing.Short() {
		t.Skip("40 MiB of names")
	}
	net := new(network.Network)
	for v := range SegmentArcs + 20 {
		net.AddNode(fmt.Sprint("n", v), float64(v))
	}
	for j := range 20 {
		net.NodeNames[j] = strings.Repeat("x", maxName)
		net.AddArc(network.Arc{Take: 1, Gain: 1, Upper: math.Inf(1), Name: net.NodeNames[j]})
	}
	if read, err := Read(bytes.NewReader(encode(t, net, SegmentArcs))); err != nil || !reflect.DeepEqual(read, net) {
		t.Errorf("the network changed: %v", err)
	}
}

func TestEveryDamageIsNoticed(t *testing.T) {
	data := encode(t, sample(), 6)
	for i := range data {
		if _, err := Read(bytes.NewReader(data[:i])); err == nil {
			t.Errorf("cut at byte %d: no error", i)
		}
		data[i] ^= 0x10
		if _, err := Read(bytes.NewReader(data)); err == nil || (i >= headerSize && !errors.Is(err, ErrDamaged)) {
			t.Errorf("byte %d changed: got %v", i, err)
		}
		data[i] ^= 0x10
	}
	data[len(Magic)] = Version + 1
	if _, err := Read(bytes.NewReader(data)); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version: got %v", err)
	}
}

func TestWriterRefusesInvalidArcs(t *testing.T) {
	for _, arc := range []network.Arc{
		network.NewArc(0, 7, 1), network.NewArc(-2, 1, 1), network.NewArc(0, 1, math.NaN()), network.NewArc(0, 1, 1).WithBounds(2, 1),
	} {
		w := NewWriter(io.Discard)
		if err := errors.Join(w.AddArc(arc), w.Finish(sample())); err == nil {
			t.Errorf("%+v was written", arc)
		}
	}
}

func FuzzRead(f *testing.F) {
	stored, err := os.ReadFile("testdata/v1.gfn")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(stored)
	f.Fuzz(func(t *testing.T, data []byte) {
		if net, err := Read(bytes.NewReader(data)); err == nil && net.Validate() != nil {
			t.Errorf("an invalid network was read: %v", net.Validate())
		}
	})
}

// FuzzSegment reaches what the checksums keep FuzzRead from.
func FuzzSegment(f *testing.F) {
	for _, arcs := range []int{6, 13} {
		data := encode(f, sample(), arcs)
		file, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data[headerSize : headerSize+file.Segments[0].Size])
	}
	nodes := sample().Nodes
	f.Fuzz(func(t *testing.T, data []byte) {
		arcs, err := (&Buffer{Names: true}).Decode(data, nodes.NumNodes())
		if err != nil {
			return
		}
		if err := (&network.Network{Nodes: nodes, Arcs: *arcs}).Validate(); err != nil {
			t.Errorf("invalid arcs were decoded: %v", err)
		}
	})
}

func BenchmarkReadSegment(b *testing.B) {
	data := encode(b, dense(300), SegmentArcs)
	f, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		b.Fatal(err)
	}
	var buffer Buffer
	for b.Loop() {
		if _, err := f.ReadSegment(0, &buffer); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*SegmentArcs), "ns/arc")
}

func BenchmarkWrite(b *testing.B) {
	net := dense(1000)
	for b.Loop() {
		if err := Write(io.Discard, net); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*net.NumArcs()), "ns/arc")
}
