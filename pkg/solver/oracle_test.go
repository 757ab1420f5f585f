package solver_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/network"
)

// Rational arithmetic would see the rounding in the other families, and call a planted flow infeasible.
func TestAgreesWithExactArithmetic(t *testing.T) {
	testenv.Program(t, "glpsol")
	eachNetwork(t, 32, func(tr *trial) error {
		if tr.family.Precision > randnet.Exact || tr.Net.NumArcs() > 300 || tr.Net.NumArcs()*tr.Net.NumNodes() == 0 {
			return nil
		}
		want, err := solveExactly(tr.t, tr.Net)
		if err != nil {
			return err
		}
		got, err := tr.solve(configuration(tr.seed))
		if err != nil {
			return err
		}
		want.Flow = got.Flow // for the size of the objective's terms
		return sameAnswer(tr.Net, got, want)
	})
}

// solveExactly returns the status and the objective that `glpsol --exact` finds.
func solveExactly(t *testing.T, net *network.Network) (*network.Solution, error) {
	dir := t.TempDir()
	problem, answer := filepath.Join(dir, "problem.mps"), filepath.Join(dir, "answer")
	if err := os.WriteFile(problem, mps(net), 0o600); err != nil {
		return nil, err
	}
	if out, err := exec.CommandContext(t.Context(), "glpsol", "--exact", "--freemps", problem, "-w", answer).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("glpsol: %w\n%s", err, out)
	}
	text, err := os.ReadFile(answer)
	if err != nil {
		return nil, err
	}
	// The line is: s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE, where f is feasible and n is not.
	_, line, _ := strings.Cut(string(text), "\ns bas ")
	switch fields := strings.Fields(line); {
	case len(fields) < 5:
	case fields[2] == "n":
		return &network.Solution{Status: network.Infeasible}, nil
	case fields[2] == "f" && fields[3] == "n":
		return &network.Solution{Status: network.Unbounded}, nil
	case fields[2] == "f" && fields[3] == "f":
		objective, err := strconv.ParseFloat(fields[4], 64)
		return &network.Solution{Status: network.Optimal, Objective: sense(net)*objective + net.Offset}, err
	}
	return nil, fmt.Errorf("glpsol gave no answer:\n%s", text)
}

// mps writes the network as a minimisation with no offset. Each row gets a column for its supply, so that
// only BOUNDS has to say what is infinite.
func mps(net *network.Network) []byte {
	var rows, columns, bounds bytes.Buffer
	addColumn := func(name string, arc network.Arc) {
		fmt.Fprintf(&columns, " %s cost %v\n", name, sense(net)*arc.Cost)
		if arc.Tail == arc.Head {
			arc.Take, arc.Head = arc.Take-arc.Gain, network.Outside
		}
		if arc.Tail != network.Outside {
			fmt.Fprintf(&columns, " %s n%d %v\n", name, arc.Tail, arc.Take)
		}
		if arc.Head != network.Outside {
			fmt.Fprintf(&columns, " %s n%d %v\n", name, arc.Head, -arc.Gain)
		}
		if math.IsInf(arc.Lower, -1) {
			fmt.Fprintf(&bounds, " MI bound %s\n", name)
		} else {
			fmt.Fprintf(&bounds, " LO bound %s %v\n", name, arc.Lower)
		}
		if !math.IsInf(arc.Upper, 1) {
			fmt.Fprintf(&bounds, " UP bound %s %v\n", name, arc.Upper)
		}
	}
	for j := range net.NumArcs() {
		addColumn("a"+strconv.Itoa(j), net.Arc(j))
	}
	for v, lower := range net.SupplyLower {
		fmt.Fprintf(&rows, " E n%d\n", v)
		addColumn("s"+strconv.Itoa(v), network.NewArc(network.Outside, network.Node(v), 0).WithBounds(lower, net.SupplyUpper[v]))
	}
	return fmt.Appendf(nil, "NAME random\nROWS\n N cost\n%sCOLUMNS\n%sRHS\nBOUNDS\n%sENDATA\n", &rows, &columns, &bounds)
}
