package pipe

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Op is what a request asks for.
type Op string

// Each has one reply.
const (
	Solve     Op = "solve"     // the model, here or on a cluster
	Open      Op = "open"      // keep the model for Resolve
	Resolve   Op = "resolve"   // change the open model, and solve it
	Write     Op = "write"     // the solution in the request, to the outputs or else as a report in the reply
	Scenarios Op = "scenarios" // of the model, here or on a cluster
	Submit    Op = "submit"    // the model, without waiting
	Result    Op = "result"    // of the job that was given the model
	Command   Op = "command"   // a command line about a cluster
)

// Kind is the form in which a request has its model.
type Kind string

// The arrays are named after the fields of network.Network or format.Program, in snake case.
const (
	Path    Kind = "path"    // a file
	Content Kind = "content" // the array "content" is a file called Title
	Frames  Kind = "frames"  // the tables "arcs" and perhaps "nodes"
	Job     Kind = "job"     // the problem of a cluster's job
	Network Kind = "network"
	Matrix  Kind = "matrix" // a network without tails and heads: each of the first Sources nodes has an arc to each other one
	Program Kind = "program"
)

// Request is a header from Python.
type Request struct {
	Version int `json:"version"`
	Op      Op  `json:"op"`
	// Options are flags of solve and submit, as KEY=VALUE. Args are more arguments of Scenarios and Command.
	Options []string `json:"options"`
	Args    []string `json:"args"`
	Job     string   `json:"job"`
	// Discover asks for the addresses of the cluster's coordinators too.
	Discover bool `json:"discover"`

	Kind     Kind    `json:"kind"`
	Title    string  `json:"title"`
	Path     string  `json:"path"`
	Sources  int     `json:"sources"`
	Offset   float64 `json:"offset"`
	Maximize bool    `json:"maximize"`
	// RowRuns name the nodes or rows, and ColumnRuns the columns, if no array does.
	RowRuns    []Run `json:"row_runs"`
	ColumnRuns []Run `json:"column_runs"`

	// Solution is as a reply had it, and its arrays are named "solution.flow" and so on.
	Solution *network.Solution `json:"solution"`
	Tables   []Table           `json:"tables"`
	Arrays   Arrays            `json:"arrays"`
}

// Run names things by their indices from 0, as Python counts: Stem[0], Stem[1] and so on, or with no stem 0, 1 and so on.
type Run struct {
	Stem  string `json:"stem"`
	Count int    `json:"count"`
}

// names returns the array of this name, or else what the runs give if they have so many names.
func (r *Request) names(array string, runs []Run, count int) []string {
	if given := r.Arrays.Strings(array); given != nil || runs == nil {
		return given
	}
	var text []byte
	ends := make([]int, 1, count+1)
	for _, run := range runs {
		for i := range min(run.Count, count+1-len(ends)) {
			if run.Stem == "" {
				text = strconv.AppendInt(text, int64(i), 10)
			} else {
				text = append(strconv.AppendInt(append(append(text, run.Stem...), '['), int64(i), 10), ']')
			}
			ends = append(ends, len(text))
		}
	}
	all, names := string(text), make([]string, len(ends)-1)
	for i := range names {
		names[i] = all[ends[i]:ends[i+1]]
	}
	return names
}

// Model returns a model that the request holds in arrays, and shares them. Only a Program has been validated.
func (r *Request) Model() (*format.Model, error) {
	numbers := func(name string) []float64 { return Get[float64](r.Arrays, name) }
	if r.Kind == Program {
		p := &format.Program{
			Cost: numbers("cost"), Lower: numbers("lower"), Upper: numbers("upper"),
			RowLower: numbers("row_lower"), RowUpper: numbers("row_upper"),
			Row: Get[int32](r.Arrays, "row"), Column: Get[int32](r.Arrays, "column"), Value: numbers("value"),
			Offset: r.Offset, Maximize: r.Maximize,
		}
		p.RowNames, p.ColumnNames = r.names("row_names", r.RowRuns, len(p.RowLower)), r.names("column_names", r.ColumnRuns, len(p.Cost))
		for _, j := range Get[int32](r.Arrays, "integers") {
			p.Integers = append(p.Integers, int(j))
		}
		return p.Model()
	}
	net := &network.Network{Offset: r.Offset, Maximize: r.Maximize}
	net.SupplyLower, net.SupplyUpper = numbers("supply_lower"), numbers("supply_upper")
	net.Tail, net.Head, net.Cost = Get[int32](r.Arrays, "tail"), Get[int32](r.Arrays, "head"), numbers("cost")
	net.Take, net.Gain, net.Lower, net.Upper = numbers("take"), numbers("gain"), numbers("lower"), numbers("upper")
	net.NodeNames, net.ArcNames = r.names("node_names", r.RowRuns, net.NumNodes()), r.names("arc_names", r.ColumnRuns, len(net.Cost))
	switch sinks := net.NumNodes() - r.Sources; {
	case r.Kind == Network:
	case r.Kind != Matrix:
		return nil, fmt.Errorf("unknown kind of model %q", r.Kind)
	case r.Sources < 0 || sinks < 0 || r.Sources*sinks != len(net.Cost):
		return nil, errors.New("the matrix of costs does not fit the supplies and demands")
	default:
		net.Tail, net.Head = mem.Room[network.Node](len(net.Cost)), mem.Room[network.Node](len(net.Cost))
		for tail := range network.Node(r.Sources) {
			for head := range network.Node(sinks) {
				net.Tail, net.Head = append(net.Tail, tail), append(net.Head, network.Node(r.Sources)+head)
			}
		}
	}
	return &format.Model{Network: net}, nil
}

// Apply makes the changes of a Resolve. The array X lists the arcs or nodes, and X.values has their values.
func (r *Request) Apply(m *solver.Model) error {
	for _, change := range [...]struct {
		name  string
		width int
		set   func(i int, values []float64)
	}{
		// An arc is never forbidden while it has bounds that force a flow: those come between the two passes.
		{"cost", 1, func(j int, x []float64) { m.SetCost(j, finiteOrZero(x[0])) }},
		{"gain", 1, func(j int, x []float64) { m.SetGain(j, x[0]) }},
		{"take", 1, func(j int, x []float64) { m.SetTake(j, x[0]) }},
		{"bounds", 2, func(j int, x []float64) { m.SetBounds(j, x[0], x[1]) }},
		{"cost", 1, func(j int, x []float64) { m.SetCost(j, x[0]) }},
		{"supply", 2, func(v int, x []float64) { m.SetSupply(network.Node(v), x[0], x[1]) }},
	} {
		places, values := Get[int32](r.Arrays, change.name), Get[float64](r.Arrays, change.name+".values")
		if len(values) != change.width*len(places) {
			return fmt.Errorf("the changes of %s have the wrong number of values", change.name)
		}
		for k, i := range places {
			change.set(int(i), values[k*change.width:])
		}
	}
	return nil
}

func finiteOrZero(x float64) float64 {
	if math.IsInf(x, 0) {
		return 0
	}
	return x
}

// Answer returns the solution of m that a Write holds.
func (r *Request) Answer(m *format.Model) (*network.Solution, error) {
	if r.Solution == nil {
		return nil, errors.New("there is no solution to write")
	}
	sol, numbers := *r.Solution, func(name string) []float64 { return Get[float64](r.Arrays, "solution."+name) }
	ofNodes := func(name string) []float64 { return numbers(name)[:min(len(numbers(name)), m.NumNodes())] } // not of bound rows
	sol.Flow, sol.Ray, sol.Dual, sol.Farkas = numbers("flow"), numbers("ray"), ofNodes("dual"), ofNodes("farkas")
	if listed := Get[int64](r.Arrays, "solution.arc"); listed != nil {
		sol.Support = &network.Support{Arcs: make([]int, len(listed)), NumArcs: m.CountArcs()}
		for k, j := range listed {
			sol.Support.Arcs[k] = int(j)
		}
		if !slices.IsSorted(listed) || (len(listed) > 0 && (listed[0] < 0 || listed[len(listed)-1] >= int64(m.CountArcs()))) {
			return nil, errors.New("the solution lists arcs that the model does not have")
		}
	}
	return &sol, nil
}
