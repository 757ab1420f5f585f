// Package study solves many scenarios of one model.
//
// Compile checks a table of changes against the model, and writes it as a Plan: the scenarios in the order of their
// first appearance, each with its edits by index. A Runner solves any range of a plan, and writes the outcomes as
// frames. Frames of ascending ranges may be joined end to end, and Results reads them as the study's one table.
// A Journal is such frames in a file from which an interrupted run goes on.
//
// Nothing here holds all the scenarios, or all their names, in memory.
package study

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/internal/study/spool"
	"github.com/gainflow/gainflow/internal/study/wire"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// spoolBudget is the memory in which rows are sorted. Beyond it they go through a scratch file.
	spoolBudget = 4 << 20
	// maxAdjacent is how many bytes of one scenario's adjacent rows go to the spool at a time.
	maxAdjacent = 64 << 10
	// From leastApart bytes on, adjacent rows are worth a read of their own. They are put aside, and only their place is sorted.
	leastApart = 2 << 10
)

// ErrScratch is wrapped by the errors of Compile that are the fault of Tables.TempDir, not of a table.
var ErrScratch = spool.ErrScratch

// Buffer holds a plan or outcomes that need not outlast the process: in memory, or in a scratch file once they are large.
type Buffer = spool.Buffer

// Tables are the tables of a study. The names appear in errors.
type Tables struct {
	Changes     io.Reader
	ChangesName string
	// Watch may be nil.
	Watch     io.Reader
	WatchName string
	// Read holds the options with which the model was read.
	Read format.ReadOptions
	// TempDir is for the scratch files of a long table. "" is the system's.
	TempDir string
}

// Remarks is what Compile has to say besides errors.
type Remarks struct{ Warnings, Notes []string }

// Compile writes the plan of a study to w. It refuses, with the file and the line, whatever would keep a scenario from
// being solved. After an error, w holds nothing of use.
func Compile(ctx context.Context, w io.Writer, m *format.Model, tables Tables) (Remarks, error) {
	return compile(ctx, w, m, tables, spoolBudget)
}

// compiler brings each scenario's rows together with two sorts: by name, and then by first appearance.
type compiler struct {
	model                  *format.Model
	reader                 *change.Reader
	byName, byPlace        spool.Spool
	apart                  spool.Buffer
	places                 []string
	scenario               string // of the rows in adjacent
	adjacent, record, rows []byte
}

func compile(ctx context.Context, w io.Writer, m *format.Model, tables Tables, budget int) (Remarks, error) {
	c := &compiler{model: m, reader: change.NewReader(m, tables.Read)}
	c.byName = spool.Spool{Dir: tables.TempDir, Budget: budget}
	c.byPlace, c.apart.Dir = c.byName, tables.TempDir
	defer c.apart.Close()
	defer c.byName.Close()
	defer c.byPlace.Close()
	head := planHead{nodes: m.NumNodes(), arcs: m.CountArcs()}
	var err error
	if tables.Watch != nil {
		if head.watched, err = c.reader.Watch(ctx, tables.Watch, tables.WatchName); err != nil {
			return Remarks{}, err
		}
	}
	if err := c.reader.Changes(ctx, tables.Changes, tables.ChangesName, c.addRow); err != nil {
		return Remarks{}, err
	}
	if c.scenario == "" {
		return Remarks{}, fmt.Errorf("%s: there are no scenarios below the header", tables.ChangesName)
	}
	if err := c.regroup(ctx, tables.ChangesName); err != nil {
		return Remarks{}, err
	}
	head.sets = c.reader.Sets()
	err = c.write(ctx, newPlanWriter(w, head), tables.ChangesName)
	return Remarks{c.reader.Warnings, c.reader.Notes}, err
}

// addRow spools a row as its place, its line and its edits.
func (c *compiler) addRow(row *change.Row) error {
	if row.Scenario != c.scenario || len(c.adjacent) > maxAdjacent {
		if err := c.flush(); err != nil {
			return err
		}
		c.scenario = row.Scenario
	}
	if n := len(c.places); n == 0 || c.places[n-1] != row.Place {
		c.places = append(c.places, row.Place)
	}
	c.record = change.Append(c.record[:0], row.Edits)
	c.adjacent = wire.AppendText(wire.AppendInt(wire.AppendInt(c.adjacent, len(c.places)-1), row.Line), c.record)
	return nil
}

// flush files the adjacent rows under a key that puts names together if they differ only in letter case.
// They go as their size and then themselves or, if they are put aside, their offset.
func (c *compiler) flush() error {
	if len(c.adjacent) == 0 {
		return nil
	}
	if len(c.adjacent) < leastApart {
		c.rows = wire.AppendText(c.rows[:0], c.adjacent)
	} else {
		c.rows = wire.AppendInt(wire.AppendInt(c.rows[:0], len(c.adjacent)), int(c.apart.Size()))
		if _, err := c.apart.Write(c.adjacent); err != nil {
			return err
		}
	}
	name := norm.NFC.String(c.scenario)
	c.record = append(wire.AppendText(c.record[:0], strings.ToLower(name)), name...)
	c.adjacent = c.adjacent[:0]
	return c.byName.Add(c.record, c.rows)
}

// gather leaves in c.rows all that flush filed for a scenario.
func (c *compiler) gather(d *wire.Decoder) error {
	for c.rows = c.rows[:0]; len(d.Rest) > 0; {
		size := d.Int()
		if size < leastApart {
			c.rows, d.Rest = append(c.rows, d.Rest[:size]...), d.Rest[size:]
			continue
		}
		c.rows = slices.Grow(c.rows, size)[:len(c.rows)+size]
		if _, err := c.apart.Reader().ReadAt(c.rows[len(c.rows)-size:], int64(d.Int())); err != nil {
			return fmt.Errorf("%w: %w", ErrScratch, err)
		}
	}
	return nil
}

// regroup files each scenario under its first appearance: whether it has a twin, its name, and its rows.
func (c *compiler) regroup(ctx context.Context, file string) error {
	if err := c.flush(); err != nil {
		return err
	}
	defer c.byName.Close()
	var previous, previousName string
	warned := false
	return c.byName.Each(func(g *spool.Group) error {
		key := wire.Decoder{Rest: []byte(g.Key)}
		folded, twin := string(key.Text()), 0
		if folded == previous {
			twin = 1
		}
		if twin == 1 && !warned {
			warned, c.reader.Warnings = true, append(c.reader.Warnings, fmt.Sprintf(
				"%s: %s and %s differ only in letter case, and are two scenarios", file, change.Quote(previousName), change.Quote(string(key.Rest))))
		}
		previous, previousName = folded, string(key.Rest)
		c.record = append(wire.AppendText(wire.AppendInt(c.record[:0], twin), key.Rest), g.Data...)
		var first [8]byte
		binary.BigEndian.PutUint64(first[:], uint64(g.First))
		return errors.Join(ctx.Err(), c.byPlace.Add(first[:], c.record))
	})
}

// write tries each scenario on the model, and adds it to the plan.
func (c *compiler) write(ctx context.Context, out *planWriter, file string) error {
	overlay := change.NewOverlay(c.model.Network)
	var edits []change.Edit
	err := c.byPlace.Each(func(g *spool.Group) (err error) {
		d := wire.Decoder{Rest: g.Data}
		s := Scenario{twin: d.Int() == 1, Name: string(d.Text()), edits: c.record[:0]}
		if err := c.gather(&d); err != nil {
			return err
		}
		for d.Rest = c.rows; len(d.Rest) > 0; {
			_, _ = d.Int(), d.Int()
			s.edits = append(s.edits, d.Text()...)
		}
		c.record = s.edits
		if edits, err = change.Decode(edits[:0], s.edits); err == nil {
			err = overlay.Set(edits, out.head.sets)
		}
		if fault, ok := errors.AsType[*change.Fault](err); ok {
			return fmt.Errorf("%s: %s: in the scenario %s, %s: %w", file, c.locate(fault.Edit), change.Quote(s.Name), c.subject(fault), err)
		}
		return errors.Join(err, ctx.Err(), out.add(&s))
	})
	if err != nil {
		return err
	}
	return out.finish()
}

// locate finds the line of an edit among the rows that were gathered.
func (c *compiler) locate(edit int) string {
	for d := (wire.Decoder{Rest: c.rows}); ; {
		place, line := d.Int(), d.Int()
		edits, _ := change.Decode(nil, d.Text()) // they were decoded before
		if edit -= len(edits); edit < 0 || len(d.Rest) == 0 {
			return fmt.Sprintf("%s %d", c.places[place], line)
		}
	}
}

func (c *compiler) subject(fault *change.Fault) string {
	if fault.OfNode {
		return "node " + change.Quote(c.model.NodeName(network.Node(fault.Index)))
	}
	return "arc " + change.Quote(c.reader.ArcName(fault.Index))
}
