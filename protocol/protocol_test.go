package protocol

import (
	"bytes"
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
)

// everything has every field of every kind of message. testdata holds it in each version of the protocol.
func everything() *Message {
	return &Message{
		Job: Job{"j1", 2}, RollCall: &RollCall{}, Release: &Release{},
		Offer: &Offer{Nodes: 3, Catalog: Catalog{{7, 260, [32]byte{1, 2}}}}, Lease: &Lease{Indices{0, 1, 500}}, Segment: &Segment{1, []byte("arcs")},
		Prices: &Prices{
			Epoch: 5, Base: 4, Changed: Indices{0, 2}, Duals: Floats{-0.1, math.MaxFloat64}, Toggled: Indices{1 << 40},
			Weight: -1, Limit: -1e-9, PerTail: 4, PerHead: 2, Segments: Indices{1},
		},
		Hello:   &Hello{Host: "host", Threads: 8, Jobs: 1, Arcs: 7, Memory: 1 << 40, MemoryUsed: 175, Speed: 1e9, Leaving: true},
		Holding: &Holding{Unknown: true, Ready: Indices{1}, Room: 9}, Fetch: &Fetch{Indices{500}},
		Candidates: &Candidates{Epoch: 5, List: CandidateList{{-2.5, 0, 1, 0}, {-1, 1 << 35, 2, 3}}, Resync: true, Missing: true},
	}
}

// withAdditions also has the fields that release 1 ignores.
func withAdditions() *Message {
	m := everything()
	m.Offer.Points = &Points{"cosine", 0.1, 2, 64, Indices{0}, Indices{1, 2}, 4, []byte{9}}
	m.Trim, m.Prices.Margin, m.Prices.Check = &Trim{5, 1}, math.Inf(1), true
	m.Hello.Routes, m.Hello.Trims, m.Holding.Building = true, true, true
	m.Candidates.Doubtful, m.Candidates.Skipped = Indices{1 << 35}, 2
	return m
}

func split(t testing.TB, from string, serial int64, m *Message, maxPayload int) [][]byte {
	t.Helper()
	payloads, err := Split(from, serial, m, maxPayload)
	if err != nil {
		t.Fatal(err)
	}
	return payloads
}

func TestStoredMessageIsUnderstood(t *testing.T) {
	payload, err := os.ReadFile("testdata/v1.msgpack")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := new(Assembler).Add(payload); err != nil || !reflect.DeepEqual(&got.Message, everything()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMillionDualsFitThePayloadLimit(t *testing.T) {
	const limit = 1 << 20
	want := &Message{Prices: &Prices{Duals: slices.Repeat(Floats{1.5, -2}, 500_000)}}
	var a Assembler
	var got *Received
	for _, payload := range split(t, string(bytes.Repeat([]byte("w"), MaxID)), math.MaxInt64, want, limit) {
		var err error
		if got, err = a.Add(payload); err != nil || len(payload) > limit {
			t.Fatalf("a payload of %d bytes: %v", len(payload), err)
		}
	}
	if got == nil || !slices.Equal(got.Prices.Duals, want.Prices.Duals) || a.held != 0 {
		t.Error("the duals changed")
	}
}

func TestLostPartLosesOnlyItsMessage(t *testing.T) {
	const limit = partOverhead + 50
	first, second, other := split(t, "a", 1, everything(), limit), split(t, "a", 2, everything(), limit), split(t, "b", 1, everything(), limit)
	var a Assembler
	var senders []string
	// The first message loses its end and the second its start, which must not make a whole.
	for _, payload := range slices.Concat(other[:3], first[:2], second[2:], other[3:], second) {
		if got, _ := a.Add(payload); got != nil && reflect.DeepEqual(&got.Message, everything()) {
			senders = append(senders, got.From)
		}
	}
	if !slices.Equal(senders, []string{"b", "a"}) {
		t.Errorf("got messages from %v", senders)
	}
}

func wrap(t testing.TB, p part) []byte {
	t.Helper()
	payload, err := msgpack.Marshal(&p)
	if err != nil {
		t.Fatal(err)
	}
	return payload
}

func TestMalformedPayloadsAreRefused(t *testing.T) {
	body := func(data string) []byte { return wrap(t, part{Version: Version, From: "a", Data: []byte(data)}) }
	for name, payload := range map[string][]byte{
		"empty":             nil,
		"a huge string":     body("\x81\xa7segment\x81\xa4data\xc6\x7f\xff\xff\xff"),
		"a huge array":      body("\x81\xa1x\xdd\x7f\xff\xff\xff"),
		"deep arrays":       body("\x81\xa1x" + string(bytes.Repeat([]byte{0x91}, 1<<19)) + "\x00"),
		"half a float":      body("\x81\xa6prices\x81\xa5duals\xc4\x03abc"),
		"a wildcard sender": wrap(t, part{Version: Version, From: ">", Data: []byte{0x80}}),
		"too large":         wrap(t, part{Version: Version, From: "a", Size: MaxMessage + 1}),
	} {
		if got, err := new(Assembler).Add(payload); err == nil {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if _, err := new(Assembler).Add(wrap(t, part{Version: Version + 1})); !errors.Is(err, ErrVersion) {
		t.Errorf("a later version: got %v", err)
	}
	if got, err := new(Assembler).Add(body("\x81\xa5later\x92\x01\x02")); err != nil || !reflect.DeepEqual(got.Message, Message{}) {
		t.Errorf("an unknown kind of message should be empty: got %+v, %v", got, err)
	}
}

func FuzzMessage(f *testing.F) {
	data, err := msgpack.Marshal(withAdditions())
	if err != nil {
		f.Fatal(err)
	}
	f.Add(data)
	f.Add(split(f, "a", 1, everything(), 1<<20)[0])
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, payload := range [][]byte{data, wrap(t, part{Version: Version, From: "a", Data: data})} {
			if got, _ := new(Assembler).Add(payload); got != nil {
				split(t, got.From, 1, &got.Message, 1<<20) // whatever is accepted can be sent on
			}
		}
	})
}

func TestAdditionsSurviveTheWire(t *testing.T) {
	got, err := new(Assembler).Add(split(t, "a", 1, withAdditions(), 1<<20)[0])
	if err != nil || !reflect.DeepEqual(&got.Message, withAdditions()) {
		t.Errorf("got %+v, %v", got, err)
	}
}
