package change

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// MaxName is the longest name of a scenario, in bytes.
const MaxName = 1000

// Row is a row of a table of changes. It is overwritten by the next.
type Row struct {
	Scenario string
	Edits    []Edit
	// Place and Line say where it stands, as in format.TableHeader.
	Place string
	Line  int
}

// Reader reads the tables of one study.
type Reader struct {
	// Warnings and Notes each begin with their table's name.
	Warnings, Notes []string

	selector
	habit    habit
	headings headings
	options  format.ReadOptions
	// supplies and demands are the fields that *0.8 changes under those headings.
	supplies, demands Field
	// rewrittenArcs and rewrittenNodes are those of Model.Rewritten.
	rewrittenArcs  []int
	rewrittenNodes []network.Node
}

// NewReader returns a Reader for a model, which was read with these options.
func NewReader(m *format.Model, options format.ReadOptions) *Reader {
	r := &Reader{selector: selector{Names: Names{Model: m}}, headings: headings{m, options.Columns}, options: options}
	r.rewrittenArcs, r.rewrittenNodes = m.Rewritten()
	if unbound := m.Unbound(); unbound != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("scenarios are not held to the bounds of variables that a row defines, such as %q: "+
			"those cannot matter in the model as given, and were left out (declare them free to say so)", m.Arc(unbound[0]).Name))
	}
	has := func(role string) bool { return r.headings.count(role) > 0 }
	// A column multiplies both signs only if it holds both in the model.
	r.supplies, r.demands = Supply, Deficit
	if has("demand") {
		r.supplies = Surplus
	}
	if has("demand") && !has("supply") {
		r.demands = Supply
	}
	return r
}

// Sets returns the sets that the edits so far refer to.
func (r *Reader) Sets() Sets { return r.sets }

func (r *Reader) scan(ctx context.Context, in io.Reader, file string, scan *format.TableScan) error {
	scan.Options = r.options
	err := scan.Read(ctx, in, file)
	if r.numberIsName != "" {
		scan.Warnings = append(scan.Warnings, fmt.Sprintf("%s under \"arc\" was taken for an arc's name, not for its place", r.numberIsName))
		r.numberIsName = ""
	}
	for _, warning := range scan.Warnings {
		r.Warnings = append(r.Warnings, file+": "+warning)
	}
	for _, note := range scan.Notes {
		r.Notes = append(r.Notes, file+": "+note)
	}
	return err
}

func (r *Reader) noteIgnored(file string, headings []string) {
	const most = 20
	note := file + ": ignored columns: " + strings.Join(headings, ", ")
	if headings != nil && len(r.Notes) < most && !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// Changes calls visit on each row of a table of changes, whose names and numbers it has checked.
func (r *Reader) Changes(ctx context.Context, in io.Reader, file string, visit func(*Row) error) error {
	var l *layout
	var out Row
	return r.scan(ctx, in, file, &format.TableScan{
		Needs:    `the column "scenario"`,
		IsHeader: func(cells []string) bool { return r.headings.has(cells, scenario) },
		HoldsNumbers: func(heading string) bool {
			of, _ := r.headings.roleOf(heading)
			return of >= cost && of < numRoles
		},
		Header: func(h *format.TableHeader) (err error) {
			if l, err = r.headings.layout(h.Headings); err != nil {
				return err
			}
			if c := l.column[label]; c >= 0 {
				l.ignored = append(l.ignored, Quote(h.Headings[c]))
			}
			r.noteIgnored(file, l.ignored)
			r.habit = habit{}
			if warning := file + ": a cost replaces all of an arc's, with what its nodes' costs added"; l.column[cost] >= 0 &&
				r.headings.count("node_cost") > 0 && !slices.Contains(r.Warnings, warning) {
				r.Warnings = append(r.Warnings, warning)
			}
			return r.checkHeader(l)
		},
		Row: func(row *format.TableRow) error {
			name := row.Text(l.column[scenario])
			r.habit.advance(name != out.Scenario)
			out.Scenario, out.Edits, out.Place, out.Line = name, out.Edits[:0], row.Header.Place, row.Line
			if err := r.readRow(&out, l, row); err != nil {
				return err
			}
			return visit(&out)
		},
	})
}

func (r *Reader) checkHeader(l *layout) error {
	switch {
	case l.meaningless != nil: // to pass over a misspelt heading would be to solve the wrong scenarios
		return fmt.Errorf("the column %s has no meaning: use arc, node, from, to, k, cost, lower, capacity, gain, supply or "+
			"a heading of the model, or begin it with # to leave it out", Quote(l.meaningless[0]))
	case l.column[profit] >= 0 && !r.Maximize:
		return errors.New(`there is a column of profits, but the model minimises: call it "cost"`)
	case l.column[amplitude] >= 0 && !r.isCALVIN() && r.Take == nil:
		return errors.New(`an amplitude measures flow on arrival, as CALVIN does, and this model does not: call it "gain"`)
	}
	return nil
}

func (r *Reader) readRow(out *Row, l *layout, row *format.TableRow) error {
	switch {
	case out.Scenario == "":
		return errors.New("the row has no scenario")
	case len(out.Scenario) > MaxName:
		return fmt.Errorf("the name of the scenario is longer than %d bytes", MaxName)
	}
	for _, c := range l.unheaded {
		if cell := row.Text(c); cell != "" {
			return fmt.Errorf("%s stands under no heading", Quote(cell))
		}
	}
	ofArc, ofNode, err := r.readValues(out, l, row)
	if err != nil {
		return err
	}
	if target, known := r.habit.recall(l, row, ofArc != "", ofNode != ""); known {
		for i := range out.Edits {
			out.Edits[i].Target = target
		}
		return nil
	}
	a := l.address(row, &r.Names)
	if ofNode != "" && a == (address{name: a.name}) || r.namesOnlyNodes(a) {
		a = address{node: a.name}
	}
	ownCapacity := a.node != "" && ofArc != "" && len(out.Edits) == 1 && out.Edits[0].Field == Upper && r.headings.nodesHaveCapacities()
	if ownCapacity {
		out.Edits[0].Field, ofArc = Limit, ""
	}
	switch {
	case a.node != "" && a.ofArc():
		return errors.New("the row names both an arc and a node: give each a row of its own")
	case ofArc != "" && !a.ofArc():
		return fmt.Errorf("%s is for an arc, but the row names none", Quote(ofArc))
	case ofNode != "" && a.node == "":
		return fmt.Errorf("%s is for a node, but the row names none", Quote(ofNode))
	case a == (address{}): // the model as given
		return nil
	case ofArc != "" && r.heldArcs() < r.CountArcs():
		return ErrArcsNotHeld
	}
	target, err := r.find(a)
	if err != nil {
		return err
	}
	for i := range out.Edits {
		if out.Edits[i].Target = target; target < 0 && !out.Edits[i].Times && !a.hasPattern() {
			return fmt.Errorf(`there are %d arcs %s: say which under "k", or write * there to give the value to each`, len(r.members(target)), a)
		}
	}
	if err := r.checkRewritten(target, a.node != ""); err != nil && len(out.Edits) > 0 {
		return err
	}
	if target >= 0 && !ownCapacity {
		r.habit.remember(l, row, ofArc != "", ofNode != "", target)
	}
	return nil
}

// namesOnlyNodes reports whether a row has nothing but a name, which is of nodes and of no arc.
func (r *Reader) namesOnlyNodes(a address) bool {
	return a.name != "" && a == (address{name: a.name}) && len(r.matchNodes(nil, a.name)) > 0 && len(r.named(nil, a.name)) == 0
}

func (r *Reader) checkRewritten(target Target, ofNodes bool) error {
	if r.rewrittenArcs == nil {
		return nil
	}
	for _, index := range r.members(target) {
		if _, found := slices.BinarySearch(r.rewrittenNodes, index); found && ofNodes {
			return fmt.Errorf("a fixed column was moved to the right-hand side of the row %s, so a scenario cannot change that",
				Quote(r.NodeName(index)))
		}
		if _, found := slices.BinarySearch(r.rewrittenArcs, int(index)); found && !ofNodes {
			return fmt.Errorf("the column %s was taken out of its rows to leave a network, so a scenario cannot change it",
				Quote(r.ArcName(int(index))))
		}
	}
	return nil
}
