package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/dimacs"
	"github.com/gainflow/gainflow/pkg/format/internal/lp"
	"github.com/gainflow/gainflow/pkg/format/internal/mps"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/format/internal/xlsx"
	"github.com/gainflow/gainflow/pkg/network"
)

// WriteNetworkFile writes a network in the format f or, if that is "", the one that path suggests.
// A path that ends in .min refuses a network that needs gmin.
func WriteNetworkFile(path string, m *Model, f Format) (warnings []string, err error) {
	_, ext, _ := splitName(path)
	if ext = strings.ToLower(ext); f == "" && ext != ".max" && ext != ".asn" && ext != ".sol" {
		f = ByName(path)
	}
	if f == "" {
		return nil, fmt.Errorf("%s: the name of a network must end in .gmin, .min, .mps, .lp, .csv, .tsv, .xlsx, .json or .gfn", path)
	}
	err = writeFile(path, func(w io.Writer) error {
		warnings, err = writeNetwork(w, m, f, ext == ".min")
		return err
	})
	return warnings, err
}

// WriteNetwork writes a network, or refuses one that the format cannot express.
// The warnings say what had to be restated, or was lost, without changing the optimum.
func WriteNetwork(w io.Writer, m *Model, f Format) (warnings []string, err error) {
	return writeNetwork(w, m, f, false)
}

func writeNetwork(w io.Writer, m *Model, f Format, pureOnly bool) ([]string, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if warnings, done, err := m.writePoints(w, f); done {
		return warnings, err
	}
	if f == GFN {
		out := gfn.NewWriter(w)
		if err := m.eachRun(func(_ int, arcs *network.Arcs) error { return out.AddArcs(arcs) }); err != nil {
			return nil, err
		}
		return nil, out.Finish(m.Network)
	}
	var err, streamErr error
	src, out := m.source(&streamErr), text.NewWriter(w)
	switch f {
	case DIMACS:
		err = dimacs.Write(out, src, pureOnly)
	case MPS:
		err = mps.Write(out, src)
	case LP:
		err = lp.Write(out, src)
	case CSV, TSV:
		err = table.Write(cells.NewDelimited(out, f.delimiter()), src)
	case XLSX:
		book := xlsx.NewWriter(w)
		err = cmp.Or(table.Write(book, src), book.Close())
	case JSON:
		table.WriteJSON(out, src)
	default:
		err = fmt.Errorf("a network can be written as dimacs, mps, lp, csv, tsv, xlsx, json or gfn, not as %q", f)
	}
	if err := cmp.Or(streamErr, err); err != nil {
		return nil, err
	}
	return append(src.Warnings, src.Notes...), out.Flush()
}

func (m *Model) eachRun(visit func(first int, arcs *network.Arcs) error) error {
	if m.Stream != nil {
		return m.Stream(visit)
	}
	if m.Store != nil {
		return m.Store.Each(context.Background(), 1, visit)
	}
	return visit(0, &m.Arcs)
}

var errEnough = errors.New("no more arcs are wanted")

// source offers the model to a writer. If the stream of arcs fails, the failure is left in streamErr.
func (m *Model) source(streamErr *error) *build.Source {
	all := func(yield func(int, network.Arc) bool) {
		err := m.eachRun(func(first int, arcs *network.Arcs) error {
			for j := range arcs.Tail {
				if !yield(first+j, arcs.Arc(j)) {
					return errEnough
				}
			}
			return nil
		})
		if *streamErr == nil && !errors.Is(err, errEnough) {
			*streamErr = err
		}
	}
	return &build.Source{Nodes: m.Nodes, Offset: m.Offset, Maximize: m.Maximize, All: all, Log: &text.Log{}}
}
