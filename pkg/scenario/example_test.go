package scenario_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/scenario"
	"github.com/gainflow/gainflow/pkg/solver"
)

func Example() {
	const changes = `scenario,arc,node,cost,supply,demand
dry,,lake *,,*0.8,
dear,wells *,,*1.5,,
hot,,town summer,,,80
`
	ctx := context.Background()
	model, err := format.ReadFile(ctx, "../../examples/reservoir.csv", format.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	watch := strings.NewReader("arc\nwells in autumn\n")
	study, err := scenario.Read(ctx, model, strings.NewReader(changes), "changes", scenario.Options{Watch: watch})
	if err != nil {
		log.Fatal(err)
	}
	defer study.Close()
	fmt.Println(study.Len(), "scenarios, with", study.Watched())
	for result, err := range study.Solve(ctx, solver.Options{}) {
		switch {
		case err != nil:
			fmt.Println(err)
		case result.Objective == nil:
			fmt.Printf("%s: %s by %.4g\n", result.Scenario, result.Status, result.Explanation.Amount)
		default:
			fmt.Printf("%s: %.4g, with %.4g\n", result.Scenario, *result.Objective, result.Watched)
		}
	}
	// Output:
	// 3 scenarios, with [flow:wells in autumn]
	// dry: 603.4, with [20]
	// dear: 526.5, with [18.36]
	// hot: infeasible by 6
}
