package change

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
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
}

// NewReader returns a Reader for a model, which was read with these options.
func NewReader(m *format.Model, options format.ReadOptions) *Reader {
	r := &Reader{selector: selector{Names: Names{Model: m}}, headings: headings{m, options.Columns}, options: options}
	has := func(role string) bool {
		return slices.ContainsFunc(m.Columns, func(c format.Column) bool { return c.Role == role })
	}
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
		Header: func(h *format.TableHeader) (err error) {
			if l, err = r.headings.layout(h.Headings); err != nil {
				return err
			}
			if c := l.column[label]; c >= 0 {
				l.ignored = append(l.ignored, Quote(h.Headings[c]))
			}
			r.noteIgnored(file, l.ignored)
			r.habit = habit{}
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
			"a heading of the model, or leave it out with --column %s", Quote(l.meaningless[0]), Quote("ignore="+l.meaningless[0]))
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
	if a == (address{name: a.name}) && ofArc == "" && (ofNode != "" || len(r.matchNodes(nil, a.name)) > 0) {
		a = address{node: a.name}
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
	if target >= 0 {
		r.habit.remember(l, row, ofArc != "", ofNode != "", target)
	}
	return nil
}

// readValues appends a row's edits, without their target. It returns a heading of an arc's value, and one of a node's.
func (r *Reader) readValues(out *Row, l *layout, row *format.TableRow) (ofArc, ofNode string, err error) {
	figure := -1 // the edit that holds a bare supply or demand
	for _, role := range l.values {
		operator, x, given, err := row.Value(l.column[role], l.percent[role])
		heading := row.Header.Headings[l.column[role]]
		switch {
		case err != nil:
			return "", "", err
		case !given:
			continue
		case operator == "*" && math.IsInf(x, 0):
			return "", "", fmt.Errorf("the factor under %s must be finite", Quote(heading))
		case operator != "" && operator != "*" && role != supply && role != demand:
			return "", "", fmt.Errorf("%s under %s is not a number", Quote(row.Text(l.column[role])), Quote(heading))
		case role < supply:
			ofArc = heading
			out.Edits = append(out.Edits, Edit{Field: r.arcField(role), Times: operator == "*", Value: x})
			continue
		}
		ofNode = heading
		edits := r.nodeEdits(out.Edits, role, operator, x)
		switch isBare := role <= demand && operator == "" && len(edits) == len(out.Edits)+1; {
		case isBare && figure >= 0: // as in a model, the two make one figure
			out.Edits[figure].Value += edits[len(edits)-1].Value
		case role <= demand && operator != "*" && len(out.Edits) > 0 && r.hasOther(l, row, role):
			return "", "", errors.New("the node has both a supply and a demand, which can be joined only if both are plain numbers")
		default:
			if out.Edits = edits; isBare {
				figure = len(edits) - 1
			}
		}
	}
	return ofArc, ofNode, nil
}

// hasOther reports whether a row with a supply also has a demand, or the other way round.
func (r *Reader) hasOther(l *layout, row *format.TableRow, one role) bool {
	_, _, given, _ := row.Value(l.column[supply+demand-one], false) // a failure comes again in its turn
	return given
}

func (r *Reader) arcField(of role) Field {
	if of == gain && r.isCALVIN() {
		return Amplitude
	}
	return [...]Field{cost: Cost, profit: Cost, lower: Lower, capacity: Upper, gain: Gain, loss: Loss, take: Take, amplitude: Amplitude}[of]
}

func (r *Reader) nodeEdits(dst []Edit, of role, operator string, x float64) []Edit {
	field := [...]Field{
		supply: r.supplies, demand: r.demands, minSupply: MinSupply, maxSupply: MaxSupply, minDemand: MaxSupply, maxDemand: MinSupply,
	}[of]
	if operator == "*" {
		return append(dst, Edit{Field: field, Times: true, Value: x})
	}
	unlimited := x > math.MaxFloat64
	if of == demand || of == minDemand || of == maxDemand {
		x = -x
	}
	between := func(low, high float64) []Edit {
		return append(dst, Edit{Field: MinSupply, Value: low}, Edit{Field: MaxSupply, Value: high})
	}
	switch {
	case of > demand:
		return append(dst, Edit{Field: field, Value: x})
	case operator == "=":
		return between(x, x)
	case operator == "" && unlimited:
		return between(min(x, 0), max(x, 0))
	case operator == "" && (r.Format == format.MPS || r.Format == format.LP):
		return append(dst, Edit{Field: Figure, Value: x})
	case operator == "":
		return append(dst, Edit{Field: Supply, Value: x})
	case (operator == "<=") == (of == supply):
		return between(math.Inf(-1), x)
	}
	return between(x, math.Inf(1))
}
