package format

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gainflow/gainflow/pkg/format/internal/calvin"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// relaxedMarker is the file that lists the violations beside the tables of a relaxed solution.
const relaxedMarker = "RELAXED.txt"

// WriteMonthTables writes CALVIN's tables of an optimal solution into dir, which it makes if need be: flow.csv,
// storage.csv, evaporation.csv, dual_node.csv, dual_lower.csv and dual_upper.csv. Nodes must be named NAME.YYYY-MM-DD.
// A relaxed solution also gets RELAXED.txt.
func WriteMonthTables(dir string, m *Model, sol *network.Solution) error {
	if err := checkFit(m, sol); err != nil {
		return err
	}
	err := result{Model: m, sol: sol}.eachMonthFile(func(name string, write func(io.Writer) error) error {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		return writeFile(filepath.Join(dir, name), write)
	})
	if err == nil && sol.Relaxation == nil {
		_ = os.Remove(filepath.Join(dir, relaxedMarker)) // there is one only after a relaxed solve
	}
	return err
}

// CheckMonths returns an error if WriteMonthTables cannot work for this model, whatever its solution.
func CheckMonths(m *Model) error {
	_, err := calvin.NewMonths(&m.Nodes, nil)
	return err
}

func (r result) writeMonthArchive(w io.Writer) error {
	archive := zip.NewWriter(w)
	err := r.eachMonthFile(func(name string, write func(io.Writer) error) error {
		member, err := archive.Create(name)
		if err != nil {
			return err
		}
		return write(member)
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

func (r result) eachMonthFile(create func(name string, write func(io.Writer) error) error) error {
	if r.sol.Status != network.Optimal {
		return fmt.Errorf("tables of months need an optimal solution, and this one's status is %s", r.sol.Status)
	}
	months, err := calvin.NewMonths(&r.Nodes, r.sol.Dual)
	if err != nil {
		return err
	}
	r.nonzeroOnly = false
	if err := r.eachArc(func(a *arcResult) bool {
		months.Add(a.Arc, r.links.Piece(a.index), a.flow, a.reducedCost)
		return true
	}); err != nil {
		return err
	}
	if r.sol.Relaxation != nil {
		err = create(relaxedMarker, r.writeViolations)
	}
	return cmp.Or(err, months.Each(func(name string, write func(cells.Writer)) error {
		return create(name+".csv", func(w io.Writer) error {
			out := text.NewWriter(w)
			write(cells.NewDelimited(out, ','))
			return out.Flush()
		})
	}))
}

func (r result) writeViolations(w io.Writer) error {
	out := text.NewWriter(w)
	out.Text("The network as given is infeasible. These tables are of a relaxed flow, in which:\n")
	for _, v := range r.sol.Relaxation.Violations {
		out.Text(r.DescribeViolation(v)).Text("\n")
	}
	return out.Flush()
}
