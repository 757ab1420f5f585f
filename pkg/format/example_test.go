package format_test

import (
	"context"
	"log"
	"os"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

func ExampleRead() {
	const tables = `from,to,cost,gain
lake,town,2,0.8

name,supply
lake,at most 100
town,-40`
	ctx := context.Background()
	model, err := format.Read(ctx, strings.NewReader(tables), "water.csv", format.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := solver.Solve(ctx, model.Network, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := format.WriteSolution(os.Stdout, model, solution, format.SolutionOptions{Format: format.CSV}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// arc,from,to,flow,reduced_cost
	// 1,lake,town,50,0
}
