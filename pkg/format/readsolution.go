package format

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// StoredSolution is a solution read back from JSON. One written with NonzeroOnly comes back sparse.
type StoredSolution struct {
	*network.Solution
	// NodeNames names the entries of Dual and Farkas.
	NodeNames []string

	doc *solutionDocument
}

// WriteJSON writes the solution again, with a flow for every arc, and needs no model to do so.
func (s *StoredSolution) WriteJSON(w io.Writer) error {
	head := jsonHead{solutionVersion, Summarize(s.Solution), s.doc.Warnings, s.doc.BoundRows}
	return writeJSON(w, head, s.doc, s.Solution, s.doc.nodeNames(), false)
}

// ReadSolutionFile reads the solution JSON in a file.
func ReadSolutionFile(path string) (*StoredSolution, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadSolution(file, path)
}

// ReadSolution reads a solution that was written as JSON, perhaps compressed. The name appears in errors.
func ReadSolution(r io.Reader, name string) (*StoredSolution, error) {
	source := &reading{ctx: context.Background()}
	defer source.release()
	stored, err := source.readSolution(source.open(r, name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return stored, nil
}

func (r *reading) readSolution(p *part) (*StoredSolution, error) {
	parts, err := r.unpack(p, 0)
	if err != nil {
		return nil, err
	}
	if len(parts) > 1 || parts[0].workbook != nil {
		return nil, errors.New("not a solution in JSON")
	}
	in, err := text.NewInput(parts[0].r, 0, "", &r.log)
	if err != nil {
		return nil, err
	}
	var doc solutionDocument
	if err := json.NewDecoder(in).Decode(&doc); err != nil {
		return nil, fmt.Errorf("not a solution in JSON: %w", err)
	}
	return doc.solution()
}

// Align puts the entries of Dual and Farkas in the order of a network's nodes, which it finds by name.
func (s *StoredSolution) Align(nodes *network.Nodes) error {
	if s.Status == network.Limit {
		return nil
	}
	if len(s.NodeNames) != nodes.NumNodes() {
		return fmt.Errorf("it has %d nodes, and the network %d", len(s.NodeNames), nodes.NumNodes())
	}
	if slices.Equal(s.NodeNames, nodes.NodeNames) || (nodes.NodeNames == nil && isNumbered(s.NodeNames)) {
		return nil
	}
	places := make(map[string]int, len(s.NodeNames))
	for i, name := range s.NodeNames {
		places[name] = i
	}
	names, dual, farkas := slices.Clone(s.NodeNames), slices.Clone(s.Dual), slices.Clone(s.Farkas)
	for v := range names {
		names[v] = nodes.NodeName(network.Node(v))
		i, found := places[names[v]]
		if !found {
			return fmt.Errorf("it has no node %s", text.Quote(names[v]))
		}
		if dual != nil {
			dual[v] = s.Dual[i]
		}
		if farkas != nil {
			farkas[v] = s.Farkas[i]
		}
	}
	s.NodeNames, s.Dual, s.Farkas = names, dual, farkas
	return nil
}

// solutionDocument is a solution file as it is laid out.
type solutionDocument struct {
	jsonHead
	Node   []string       `json:"node"`
	Arcs   int            `json:"arcs"`
	Arc    []int          `json:"arc"`
	Flow   floats         `json:"flow"`
	Ray    floats         `json:"ray"`
	Dual   floats         `json:"dual"`
	Farkas floats         `json:"farkas"`
	Basis  *basisDocument `json:"basis"`
}

func (doc *solutionDocument) nodeNames() []string { return doc.Node[:len(doc.Node)-doc.BoundRows] }

func (doc *solutionDocument) numRows() int         { return len(doc.Node) }
func (doc *solutionDocument) rowName(i int) string { return doc.Node[i] }
func (doc *solutionDocument) dual(i int) float64   { return doc.Dual[i] }
func (doc *solutionDocument) farkas(i int) float64 { return doc.Farkas[i] }

// floats decodes faster than a plain slice, refuses null for a number, and leaves the pages of its zeros untouched.
type floats []float64

func (f *floats) UnmarshalJSON(array []byte) error {
	if string(array) == "null" {
		return nil
	}
	if array[0] != '[' {
		return fmt.Errorf("%s is not an array", text.Quote(array))
	}
	entries := bytes.TrimSpace(array[1 : len(array)-1])
	if *f = (floats{}); len(entries) == 0 {
		return nil
	}
	values, i := make([]float64, 1+bytes.Count(entries, []byte(","))), 0
	for entry := range bytes.SplitSeq(entries, []byte(",")) {
		if string(entry) != "0" {
			x, ok := number.Parse(bytes.TrimSpace(entry))
			if !ok {
				return fmt.Errorf("%s is not a number", text.Quote(entry))
			}
			values[i] = x
		}
		i++
	}
	*f = values
	return nil
}

type basisDocument struct {
	Node  []string        `json:"node"`
	Arc   []int           `json:"arc"`
	Tail  []network.Node  `json:"tail"`
	Head  []network.Node  `json:"head"`
	State []network.State `json:"state"`
}

func (doc *solutionDocument) solution() (*StoredSolution, error) {
	if err := doc.validate(); err != nil {
		return nil, err
	}
	nodes := doc.nodeNames()
	sol := &network.Solution{
		Status: doc.Status, Flow: doc.Flow, Ray: doc.Ray,
		Dual: doc.Dual[:min(len(nodes), len(doc.Dual))], Farkas: doc.Farkas[:min(len(nodes), len(doc.Farkas))],
		Explanation: doc.Explanation, Relaxation: doc.Relaxation, Forgiven: doc.Forgiven, Warning: doc.Warning, Stats: doc.Stats,
	}
	if doc.Objective != nil {
		sol.Objective = *doc.Objective
	}
	if doc.Arc != nil {
		sol.Support = &network.Support{Arcs: doc.Arc, NumArcs: doc.Arcs}
	}
	if doc.Basis != nil {
		sol.Basis = doc.Basis.basis(nodes)
	}
	return &StoredSolution{Solution: sol, NodeNames: nodes, doc: doc}, nil
}

func (doc *solutionDocument) validate() error {
	statuses := []network.Status{network.Optimal, network.Infeasible, network.Unbounded, network.Limit}
	switch b := doc.Basis; {
	case doc.Version > solutionVersion:
		return fmt.Errorf("this is a version %d solution, which needs a newer gainflow", doc.Version)
	case !slices.Contains(statuses, doc.Status):
		return fmt.Errorf("not a solution: its status is %q", doc.Status)
	case doc.Status == network.Optimal && doc.Objective == nil:
		return errors.New("the solution is optimal but has no objective")
	case doc.BoundRows < 0 || doc.BoundRows > len(doc.Node):
		return fmt.Errorf("bound_rows is %d, but node has %d entries", doc.BoundRows, len(doc.Node))
	case (doc.Dual != nil || doc.Status == network.Optimal) && len(doc.Dual) != len(doc.Node),
		doc.Farkas != nil && len(doc.Farkas) != len(doc.Node):
		return errors.New("dual and farkas must have one entry for each entry of node")
	case doc.Ray != nil && len(doc.Ray) != len(doc.Flow), doc.Arc != nil && len(doc.Arc) != len(doc.Flow):
		return errors.New("arc, flow and ray differ in length")
	case b != nil && (len(b.Tail) != len(b.Arc) || len(b.Head) != len(b.Arc) || len(b.State) != len(b.Arc)):
		return errors.New("the arrays of the basis differ in length")
	}
	for i, j := range doc.Arc {
		if j < 0 || j >= doc.Arcs || (i > 0 && j <= doc.Arc[i-1]) {
			return fmt.Errorf("arc must ascend from 0 to below %d, but its entry %d is %d", doc.Arcs, i+1, j)
		}
	}
	return nil
}

func (doc *basisDocument) basis(nodeNames []string) *network.Basis {
	if doc.Node != nil {
		nodeNames = doc.Node
	}
	b := &network.Basis{Entries: make([]network.BasisEntry, len(doc.Arc))}
	for i, j := range doc.Arc {
		b.Entries[i] = network.BasisEntry{Arc: j, Tail: doc.Tail[i], Head: doc.Head[i], State: doc.State[i]}
	}
	if !isNumbered(nodeNames) {
		b.NodeNames = nodeNames
	}
	return b
}

// isNumbered reports whether the names are 1…N.
func isNumbered(names []string) bool {
	for v, name := range names {
		if name != strconv.Itoa(v+1) {
			return false
		}
	}
	return true
}
