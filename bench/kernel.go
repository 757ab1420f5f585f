package main

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// bytesPerArc is what the kernel reads of an arc: tail, head, cost, gain and sign.
	bytesPerArc = 4 + 4 + 8 + 8 + 1
	// manyArcs are more than any cache holds, and fewArcs fit in a core's own.
	manyArcs, fewArcs = 32 << 20, 16 << 10
	kernelBlock       = 1024
)

// kernel times pricing alone, and reading as many bytes with the runtime's vectorised search.
func (b *bench) kernel(ctx context.Context) error {
	cores, many := runtime.GOMAXPROCS(0), manyArcs/b.shrink
	results := table{{"Work", "1 thread, M arcs/s", "GB/s", fmt.Sprintf("%d threads, M arcs/s", cores), "GB/s"}}
	measure := func(name string, arcs int, work func(from, to, passes int)) error {
		passes := max(1, many/arcs)
		samples, err := b.compare(ctx, []contestant{onThreads(1, arcs, passes, work), onThreads(cores, arcs, passes, work)})
		row := []string{name}
		for _, s := range samples {
			rate := float64(arcs*passes) / s.seconds
			row = append(row, figure(rate/1e6), figure(rate*bytesPerArc/1e9))
		}
		results.add(row...)
		return err
	}
	memory := mem.Make[byte](many * bytesPerArc)
	for i := range memory {
		memory[i] = 1 // untouched pages would all be one page of zeros
	}
	err := measure("Memory bandwidth: reading as many bytes", many, func(from, to, _ int) {
		bytes.IndexByte(memory[from*bytesPerArc:to*bytesPerArc], 0)
	})
	if err != nil {
		return err
	}
	for _, shape := range []struct {
		name        string
		arcs, nodes int
	}{
		{"in cache", fewArcs, 4000}, {"in memory", many, 4000}, {"in memory", many, 100_000}, {"in memory", many, 2_000_000},
	} {
		name := fmt.Sprintf("Pricing arcs %s, %s nodes", shape.name, count(shape.nodes))
		if err := measure(name, shape.arcs, pricing(shape.arcs, shape.nodes)); err != nil {
			return err
		}
	}
	return b.publish("kernel", results.String(), b.measuredBy("kernel"))
}

// onThreads times work on equal segments of the arcs at once.
func onThreads(threads, arcs, passes int, work func(from, to, passes int)) contestant {
	return contestant{fmt.Sprint(threads, " threads"), func(context.Context) (sample, error) {
		var group sync.WaitGroup
		start := time.Now()
		for t := range threads {
			group.Go(func() { work(t*arcs/threads, (t+1)*arcs/threads, passes) })
		}
		group.Wait()
		return sample{status: network.Optimal, seconds: time.Since(start).Seconds()}, nil
	}}
}

// pricing returns the work of pricing arcs with random ends, of which about one in a hundred is eligible.
func pricing(numArcs, nodes int) func(from, to, passes int) {
	rng := rand.New(rand.NewPCG(1, 1))
	arcs := price.Arcs{
		Tail: mem.Make[int32](numArcs), Head: mem.Make[int32](numArcs), Sign: mem.Make[int8](numArcs),
		Cost: mem.Make[float64](numArcs), Gain: mem.Make[float64](numArcs),
	}
	for j := range numArcs {
		arcs.Tail[j], arcs.Head[j], arcs.Sign[j] = rng.Int32N(int32(nodes)), rng.Int32N(int32(nodes)), 1
		arcs.Cost[j], arcs.Gain[j] = 100*rng.Float64(), 0.5+rng.Float64()
	}
	dual := mem.Make[float64](nodes)
	for v := range dual {
		dual[v] = 5 * rng.Float64()
	}
	return func(from, to, passes int) {
		found, slopes := make([]int32, kernelBlock+price.Slack), make([]float64, kernelBlock+price.Slack)
		for range passes {
			for j := from; j < to; j += kernelBlock {
				arcs.Eligible(j, min(j+kernelBlock, to), dual, 1, 0, found, slopes)
			}
		}
	}
}
