package generate_test

import (
	"fmt"
	"log"

	"github.com/gainflow/gainflow/pkg/generate"
)

func Example() {
	g, err := generate.FindPreset(generate.GnetgenPresets(), "G14")
	if err != nil {
		log.Fatal(err)
	}
	g.Gain = generate.Range[float64]{Min: 0.8, Max: 1}
	problem, err := g.Generate(1)
	if err != nil {
		log.Fatal(err)
	}
	net := problem.Network()
	fmt.Println(net.NumNodes(), "nodes and", net.NumArcs(), "arcs")
	// Output: 6000 nodes and 39000 arcs
}
