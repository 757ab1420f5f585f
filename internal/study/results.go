package study

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Results is the outcomes of a study, finished or not.
type Results struct {
	// Plan is that of the whole study.
	Plan *Plan
	// Open returns the frames of ascending ranges, joined end to end. It is called once for each pass over them.
	Open func() (io.ReadCloser, error)
}

func (p *Plan) checkOutcome(o *Outcome) error {
	values := 0
	if o.Status == network.Optimal {
		values = len(p.watched)
	}
	fits := o.Index < p.total && len(o.Watched) == values
	for _, m := range o.Moves {
		fits = fits && m.Arc < p.arcs
	}
	if !fits {
		return errors.New("the outcomes are not those of this study")
	}
	return nil
}

// Solved visits the outcomes in order, each scenario's once, and returns that of the base if it is among them.
// An Outcome may be kept, but holds on to those that were written with it.
func (r Results) Solved(ctx context.Context, visit func(*Outcome) error) (base *Outcome, err error) {
	frames, err := r.Open()
	if err != nil {
		return nil, err
	}
	defer frames.Close()
	s := sequence{emit: func(o *Outcome) error {
		if err := cmp.Or(ctx.Err(), r.Plan.checkOutcome(o)); err != nil {
			return err
		}
		return visit(o)
	}}
	if err := s.read(newFrameReader(frames)); err != nil {
		return nil, err
	}
	if err := s.finish(); err != nil || s.base == nil {
		return nil, err
	}
	return s.base, r.Plan.checkOutcome(s.base)
}

// Each visits every scenario of the study once, in order. One that has not been solved is Missing.
func (r Results) Each(ctx context.Context, visit func(*Outcome) error) error {
	next := 0
	fillTo := func(end int) error {
		if next == end {
			return nil
		}
		for s, err := range r.Plan.Scenarios(next, end) {
			if err = cmp.Or(err, ctx.Err()); err == nil {
				err = visit(&Outcome{Index: s.Index, Name: s.Name, twin: s.twin, Status: network.Limit, Missing: true})
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	_, err := r.Solved(ctx, func(o *Outcome) error {
		if err := fillTo(o.Index); err != nil {
			return err
		}
		next = o.Index + 1
		return visit(o)
	})
	if err != nil {
		return err
	}
	return fillTo(r.Plan.Len())
}

// ErrNotKept is the error of Solution for an outcome that holds no solution.
var ErrNotKept = errors.New("the scenario's solution was not kept")

// Solution returns a scenario's model, and the solution that was kept in its outcome.
func (r Results) Solution(m *format.Model, o *Outcome) (*format.Model, *network.Solution, error) {
	if len(o.solution) == 0 {
		return nil, nil, ErrNotKept
	}
	net, err := r.Plan.Network(m.Network, o.Index)
	if err != nil {
		return nil, nil, err
	}
	stored, err := format.ReadSolution(bytes.NewReader(o.solution), "the solution of the scenario "+change.Quote(o.Name))
	if err != nil {
		return nil, nil, err
	}
	if stored.Basis != nil {
		stored.Basis.NodeNames = net.NodeNames
	}
	return m.With(net), stored.Solution, nil
}

// Write writes a row for each scenario, as CSV, TSV or XLSX, or as JSON with an object on each line.
func (r Results) Write(ctx context.Context, w io.Writer, f format.Format) error {
	if f != format.JSON {
		return r.writeTable(ctx, w, f)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if err := r.Each(ctx, NewLines(out, r.Plan).Write); err != nil {
		return err
	}
	return out.Flush()
}

func (r Results) writeTable(ctx context.Context, w io.Writer, f format.Format) error {
	var relaxed, noted bool
	_, err := r.Solved(ctx, func(o *Outcome) error {
		relaxed, noted = relaxed || o.Relaxed, noted || o.Note != ""
		return nil
	})
	if err != nil {
		return err
	}
	headings := []string{"scenario", "status", "objective"}
	for _, watched := range r.Plan.watched {
		headings = append(headings, watched.Heading())
	}
	if relaxed {
		headings = append(headings, "relaxed_by")
	}
	if noted {
		headings = append(headings, "explanation")
	}
	return format.WriteTable(w, f, "Scenarios", headings, func(out format.TableWriter) error {
		return r.Each(ctx, func(o *Outcome) error {
			out.Text(o.Name)
			out.Text(string(o.Status))
			r.writeValues(out, o)
			if relaxed && o.Status == network.Optimal {
				out.Number(o.RelaxedBy)
			} else if relaxed {
				out.Text("")
			}
			if noted {
				out.Text(o.Note)
			}
			out.EndRow()
			return out.Err()
		})
	})
}

func (r Results) writeValues(out format.TableWriter, o *Outcome) {
	if o.Status != network.Optimal {
		for range 1 + len(r.Plan.watched) {
			out.Text("")
		}
		return
	}
	out.Number(o.Objective)
	for _, x := range o.Watched {
		out.Number(x)
	}
}

// Lines writes outcomes as JSON, one to a line: the scenario, its summary, and the flows and duals that are watched.
type Lines struct {
	w    io.Writer
	line []byte
	// keys holds what goes before each watched value, in the order of places: the arcs, and then the nodes.
	keys   [][]byte
	places []int
}

// NewLines returns Lines that give each line to w in one Write.
func NewLines(w io.Writer, plan *Plan) *Lines {
	l := &Lines{w: w}
	closing := ""
	for _, group := range []struct {
		name   string
		ofNode bool
	}{{"flows", false}, {"duals", true}} {
		before := fmt.Sprintf(`%s,"%s":{`, closing, group.name)
		for i, watched := range plan.watched {
			if watched.OfNode == group.ofNode {
				l.keys, l.places = append(l.keys, append(appendString([]byte(before), watched.Label), ':')), append(l.places, i)
				before, closing = ",", "}"
			}
		}
	}
	return l
}

// Write writes one outcome of the plan.
func (l *Lines) Write(o *Outcome) error {
	b := append(appendString(append(l.line[:0], `{"scenario":`...), o.Name), ',')
	if n := len(o.summary); n > 0 {
		b = append(b, o.summary[1:n-1]...)
	} else {
		plain, err := json.Marshal(format.Summary{Status: o.Status})
		if err != nil {
			return err
		}
		b = append(b, plain[1:len(plain)-1]...)
	}
	if o.Status == Failed {
		b = appendString(append(b, `,"error":`...), o.Note)
	}
	if len(o.Watched) > 0 {
		for k, i := range l.places {
			b = appendNumber(append(b, l.keys[k]...), o.Watched[i])
		}
		b = append(b, '}')
	}
	b = append(b, "}\n"...)
	l.line = b
	_, err := l.w.Write(b)
	return err
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always has an encoding
	return append(b, quoted...)
}

func appendNumber(b []byte, x float64) []byte {
	if size := max(x, -x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}
