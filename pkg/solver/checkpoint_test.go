package solver

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/network"
)

// ladder is a network that presolve shrinks, and the one that the stored checkpoint belongs to.
func ladder() *network.Network {
	const rungs, rails = 40, 3
	net := &network.Network{}
	for v := range rungs * rails {
		net.AddNode("", float64(v%7-2))
	}
	for v := range network.Node(rungs * rails) {
		net.AddArc(network.NewArc(v, network.Outside, 1))
		for _, step := range []network.Node{1, rails} {
			middle := net.AddNode("", 0)
			net.AddArc(network.NewArc(v, middle, float64(v%5)).WithGain(0.75).WithBounds(0, 9))
			net.AddArc(network.NewArc(middle, (v+step)%(rungs*rails), -float64(v%3)).WithBounds(0, 6))
		}
	}
	return net
}

func storedCheckpoint(tb testing.TB) []byte {
	tb.Helper()
	data, err := os.ReadFile("testdata/v1.checkpoint")
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestStoredCheckpointResumes(t *testing.T) {
	cold, err := Solve(context.Background(), ladder(), Options{})
	if err != nil || cold.Status != network.Optimal {
		t.Fatal(cold, err)
	}
	for name, edit := range map[string]func(*Checkpoint){
		"as stored":                          func(*Checkpoint) {},
		"in a release that presolves afresh": func(c *Checkpoint) { c.presolved += 2 },
	} {
		var c Checkpoint
		if err := c.UnmarshalBinary(storedCheckpoint(t)); err != nil {
			t.Fatal(err)
		}
		edit(&c)
		sol, err := Solve(context.Background(), ladder(), Options{Resume: &c})
		if err != nil {
			t.Fatal(name, err)
		}
		left := sol.Stats.Pivots - sol.Stats.ResumedAtPivot
		if sol.Stats.ResumedAtPivot == 0 || 2*left > cold.Stats.Pivots || math.Abs(sol.Objective-cold.Objective) > 1e-9 {
			t.Errorf("%s: %v with %+v, want %v in under half of %d pivots", name, sol.Objective, sol.Stats, cold.Objective, cold.Stats.Pivots)
		}
	}
}

func TestCheckpointsSurviveEncoding(t *testing.T) {
	presolved := 0
	_, err := Solve(context.Background(), ladder(), Options{CheckpointEvery: time.Nanosecond, OnCheckpoint: func(c *Checkpoint) {
		data, _ := c.MarshalBinary()
		var read Checkpoint
		if err := read.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(&read, c) {
			t.Errorf("got %+v, %v; want %+v", read, err, c)
		}
		presolved += min(1, len(c.reduced))
	}})
	if err != nil || presolved == 0 {
		t.Errorf("%d checkpoints of the presolved network, and the error %v", presolved, err)
	}
}

func TestBadCheckpointsAreRefused(t *testing.T) {
	good := storedCheckpoint(t)
	changed := func(at int) []byte {
		data := bytes.Clone(good)
		data[at]++
		return data
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nil, "not a gainflow checkpoint"},
		{changed(len(checkpointMagic)), "format version 2"},
		{changed(len(good) / 2), "damaged"},
		{good[:len(good)-1], "damaged"},
	} {
		if err := new(Checkpoint).UnmarshalBinary(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// FuzzCheckpoint mends the checksum, so that the fuzzer reaches the entries, and resumes from whatever decodes.
func FuzzCheckpoint(f *testing.F) {
	stored := storedCheckpoint(f)
	f.Add(stored[:len(stored)-crc32.Size])
	net := ladder()
	f.Fuzz(func(t *testing.T, body []byte) {
		var c Checkpoint
		if c.UnmarshalBinary(binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.ChecksumIEEE(body))) != nil {
			return
		}
		if sol, err := Solve(context.Background(), net, Options{Resume: &c}); err != nil || sol.Status != network.Optimal {
			t.Fatal(sol, err)
		}
	})
}
