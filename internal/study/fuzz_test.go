package study

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"testing"

	"github.com/klauspost/compress/s2"

	"github.com/gainflow/gainflow/pkg/format"
)

// checkPlan wants every scenario that can be read to be a valid network.
func checkPlan(t *testing.T, m *format.Model, plan *Plan, sound bool) {
	t.Helper()
	for s, err := range plan.Scenarios(plan.Range()) {
		if err != nil && !sound {
			return
		}
		net, applyErr := plan.Network(m.Network, s.Index)
		if applyErr != nil && !sound {
			return
		}
		if err != nil || applyErr != nil || net.Validate() != nil {
			t.Fatalf("the scenario %q: %v, %v, %v", s.Name, err, applyErr, net)
		}
	}
}

func FuzzTables(f *testing.F) {
	f.Add("scenario,arc,node,cost,lower,capacity,gain,supply\ndry,north canal,,,,45,,\ndry,,l*,,,,,*0.8\ndear,3,,12,1,,0.5,\n", "arc,node\n*,town\n")
	f.Add("scenario;i;j;k;amplitude;upper_bound\r\n\"a\nb\";SR.*;*;0;0,5;inf\r\n", "i,j,label\nSOURCE,*,x\n")
	f.Add(`[{"scenario": "a", "node": "well", "demand": "at least 2", "min_supply": -1e3}]`, `{"name": "lake"}`)
	models := []*format.Model{readModel(f, valley, format.ReadOptions{}), readModel(f, links, format.ReadOptions{})}
	f.Fuzz(func(t *testing.T, changes, watch string) {
		for _, m := range models {
			var plan bytes.Buffer
			given := tables(changes, watch)
			given.Read.MaxBytes = 1 << 20
			if _, err := Compile(t.Context(), &plan, m, given); err == nil {
				checkPlan(t, m, openPlan(t, plan.Bytes()), true)
			}
		}
	})
}

// FuzzPlan mends the checksums, so as to reach what lies behind them.
func FuzzPlan(f *testing.F) {
	m := readModel(f, pipes, format.ReadOptions{})
	stored, err := os.ReadFile("testdata/v1.plan")
	if err != nil {
		f.Fatal(err)
	}
	end := len(planMagic) + openPlan(f, stored).blocks[0].size
	f.Add(stored[len(planMagic):end], stored[end:len(stored)-planTail])
	f.Fuzz(func(t *testing.T, blocks, head []byte) {
		data := binary.LittleEndian.AppendUint64(append(append([]byte(planMagic), blocks...), head...), uint64(len(head)))
		data = binary.LittleEndian.AppendUint32(data, checksum(head))
		plan, err := OpenPlan(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		for i, bl := range plan.blocks {
			plan.blocks[i].sum = checksum(data[bl.offset:][:bl.size])
		}
		checkPlan(t, m, plan, false)
	})
}

func FuzzOutcomes(f *testing.F) {
	m := readModel(f, pipes, format.ReadOptions{})
	plan := planOf(f, m, pipeChanges, pipeWatch)
	all := []byte{3}
	for _, o := range outcomesOf(f, solveAll(f, m, plan, Options{KeepSolutions: true})) {
		all = o.append(all)
	}
	f.Add(all, uint8(0))
	f.Fuzz(func(t *testing.T, outcomes []byte, floor uint8) {
		_, _, _, _ = Count(bytes.NewReader(outcomes))
		results := resultsOf(plan, appendFrame(nil, int(floor), s2.EncodeSnappy(nil, outcomes)))
		if _, err := results.Summarize(t.Context()); err != nil {
			return
		}
		if got := len(outcomesOf(t, results)); got != plan.Len() {
			t.Fatalf("got %d outcomes", got)
		}
		must(t, results.Write(t.Context(), io.Discard, format.CSV))
		must(t, results.Write(t.Context(), io.Discard, format.JSON))
	})
}
