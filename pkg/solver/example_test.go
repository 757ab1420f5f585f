package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// A town needs 90 units of water. The canal is cheap, but narrow, and loses a fifth of what enters it.
func ExampleSolve() {
	var net network.Network
	lake := net.AddRangedNode("lake", 0, 200)
	town := net.AddNode("town", -90)
	canal := net.AddArc(network.NewArc(lake, town, 1).WithGain(0.8).WithBounds(0, 50))
	pipe := net.AddArc(network.NewArc(lake, town, 3))

	sol, err := solver.Solve(context.Background(), &net, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sol.Status, "at a cost of", sol.Objective)
	fmt.Println("canal", sol.Flow[canal], "pipe", sol.Flow[pipe])
	fmt.Println("one more unit for the town would cost", -sol.Dual[town])
	// Output:
	// optimal at a cost of 200
	// canal 50 pipe 50
	// one more unit for the town would cost 3
}

// A network with no feasible flow says why. Options.Relax then finds the flow that breaks the least.
func ExampleSolve_infeasible() {
	var net network.Network
	lake := net.AddRangedNode("lake", 0, 200)
	town := net.AddNode("town", -8)
	net.AddArc(network.NewArc(lake, town, 1).WithGain(1.25).WithBounds(0, 4))

	sol, err := solver.Solve(context.Background(), &net, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sol.Explanation.Text)

	sol, err = solver.Solve(context.Background(), &net, solver.Options{Relax: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range sol.Relaxation.Violations {
		fmt.Printf("arc %d is over its capacity by %.1f\n", v.Arc, v.Amount)
	}
	// Output:
	// Demand exceeds supply by 3: node town needs 8, and at most 5 can reach it, limited by arc lake→town (#1, at most 4).
	// arc 0 is over its capacity by 2.4
}

// Each scenario starts from the basis of the one before.
func ExampleSolve_warmStart() {
	var net network.Network
	town := net.AddNode("town", -90)
	net.AddArc(network.NewArc(network.Outside, town, 2).WithBounds(0, 60))
	bought := net.AddArc(network.NewArc(network.Outside, town, 0))

	var opts solver.Options
	for _, price := range []float64{5, 3, 1} {
		net.Cost[bought] = price
		sol, err := solver.Solve(context.Background(), &net, opts)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("at", price, "buy", sol.Flow[bought])
		opts.WarmStart = sol.Basis
	}
	// Output:
	// at 5 buy 30
	// at 3 buy 30
	// at 1 buy 90
}
