// Command goapi does through the Go API what compare.py times in Python, and prints the seconds and the objective.
//
//	goapi FILE      one solve, without the reading
//	goapi FILE N    the mean of N solves of an open model, each after a change of one cost
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: goapi FILE [N]")
	}
	ctx := context.Background()
	net := must(format.ReadFile(ctx, os.Args[1], format.ReadOptions{})).Network
	if len(os.Args) > 2 {
		resolve(ctx, net, must(strconv.Atoi(os.Args[2])))
		return
	}
	runtime.GC()
	debug.SetGCPercent(-1) // the child is spared the collector too
	start := time.Now()
	sol := must(solver.Solve(ctx, net, solver.Options{}))
	fmt.Println(time.Since(start).Seconds(), sol.Objective)
}

func resolve(ctx context.Context, net *network.Network, times int) {
	model := must(solver.Open(net, solver.Options{}))
	defer model.Close()
	sol, start := must(model.Solve(ctx)), time.Now()
	for i := range times {
		j := i * 7919 % net.NumArcs()
		model.SetCost(j, net.Cost[j]*(0.5+float64(i%10)/10))
		sol = must(model.Solve(ctx))
	}
	fmt.Println(time.Since(start).Seconds()/float64(times), sol.Objective)
}
