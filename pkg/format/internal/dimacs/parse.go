package dimacs

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// parser parses one block of the lines after the problem line. Lines that are laid out as programs write them
// take the quick path. It gives up on anything else, errors included, and leaves the line to parseLine.
type parser struct {
	header
	file *reader

	block    text.Block
	arcs     build.Batch
	supplies []supply // with lines counted from the block's start
	fields   [][]byte
	line     int
	err      error
}

func (p *parser) Parse(block text.Block) {
	p.block, p.supplies, p.line, p.err = block, p.supplies[:0], 0, nil
	p.arcs.Reset(block.Lines)
	b, quick := block.Text, p.kind == minCost || p.kind == generalized
	for i := 0; i < block.End && p.err == nil; {
		p.line++
		next := 0
		switch {
		case quick && b[i] == 'a' && b[i+1] == ' ':
			next = p.quickArc(b, i+2)
		case quick && b[i] == 'n' && b[i+1] == ' ':
			next = p.quickSupply(b, i+2)
		}
		if next == 0 {
			next = i + bytes.IndexByte(b[i:], '\n') + 1
			p.err = p.parseLine(b[i:next])
		}
		i = next
	}
}

// quickArc returns the start of the next line, or 0 if it gives up.
func (p *parser) quickArc(b []byte, i int) int {
	tail, end := number.ScanIndex(b, i)
	if end == i || b[end] != ' ' || tail-1 >= uint64(p.nodes) {
		return 0
	}
	i = end + 1
	head, end := number.ScanIndex(b, i)
	if end == i || b[end] != ' ' || head-1 >= uint64(p.nodes) {
		return 0
	}
	i = end + 1
	lower, upper, gain := 0.0, math.Inf(1), 1.0
	if b[i] == '0' && b[i+1] == ' ' {
		end = i + 1
	} else if lower, end = number.Scan(b, i); end == i || b[end] != ' ' {
		return 0
	}
	i = end + 1
	if string(b[i:i+4]) == "inf " {
		end = i + 3
	} else if upper, end = number.Scan(b, i); end == i || b[end] != ' ' {
		return 0
	}
	i = end + 1
	cost, end := number.Scan(b, i)
	if p.kind == generalized {
		if end == i || b[end] != ' ' {
			return 0
		}
		i = end + 1
		gain, end = number.Scan(b, i)
	}
	upper = capacity(lower, upper)
	next := text.NextLine(b, end)
	// x−x is 0 only for a finite x.
	if end == i || next == 0 || !tolerance.IsRange(lower, upper) || cost-cost != gain-gain {
		return 0
	}
	j := p.arcs.Add(cost, gain, lower, upper)
	p.arcs.Tail[j], p.arcs.Head[j] = network.Node(tail-1), network.Node(head-1)
	return next
}

func (p *parser) quickSupply(b []byte, i int) int {
	node, end := number.ScanIndex(b, i)
	if end == i || b[end] != ' ' || node-1 >= uint64(p.nodes) {
		return 0
	}
	i = end + 1
	amount, end := number.Scan(b, i)
	next := text.NextLine(b, end)
	if end == i || next == 0 || !tolerance.IsFinite(amount) {
		return 0
	}
	p.supplies = append(p.supplies, supply{network.Node(node - 1), p.line, amount})
	return next
}

// capacity applies LEMON's convention for an arc that has none.
func capacity(lower, upper float64) float64 {
	if upper == -1 && lower >= 0 {
		return math.Inf(1)
	}
	return upper
}

func (p *parser) parseLine(line []byte) error {
	p.fields = text.Fields(p.fields[:0], line)
	if isComment(p.fields) {
		return nil
	}
	switch string(p.fields[0]) {
	case "a", "A":
		return p.parseArc(p.fields[1:])
	case "n", "N":
		return p.parseSupply(p.fields[1:])
	case "p", "P":
		return errors.New("a second problem line")
	}
	return fmt.Errorf("a line must begin with a, n or c, not with %s", text.Quote(p.fields[0]))
}

func (p *parser) parseArc(fields [][]byte) error {
	lower, upper, cost, gain := 0.0, math.Inf(1), 0.0, 1.0
	values := [...]*float64{&lower, &upper, &cost, &gain}
	names := [...]string{"lower bound", "capacity", "cost", "gain"}
	form, from, to := "a TAIL HEAD LOWER UPPER COST GAIN", 0, 4
	switch p.kind {
	case minCost:
		form, to = "a TAIL HEAD LOWER UPPER COST", 3
	case maxFlow:
		form, from, to = "a TAIL HEAD CAPACITY", 1, 2
	case assignment:
		form, from, to = "a TAIL HEAD COST", 2, 3
	case generalized:
	}
	if p.kind == minCost && len(fields) == 6 {
		return errors.New(`the arc has one field too many: if that is a gain, the problem line must say "p gmin"`)
	} else if len(fields) != 2+to-from {
		return fmt.Errorf("the arc has %d fields, but needs the %d of %q", len(fields), 2+to-from, form)
	}
	tail, tailErr := p.parseNode(fields[0])
	head, headErr := p.parseNode(fields[1])
	if err := cmp.Or(tailErr, headErr); err != nil {
		return err
	}
	for i, field := range fields[2:] {
		var err error
		if *values[from+i], err = parseNumber(names[from+i], field); err != nil {
			return err
		}
	}
	upper = capacity(lower, upper)
	if err := cmp.Or(build.CheckBounds(lower, upper), build.CheckCost(&cost, &lower, &upper), build.CheckFinite("gain", gain)); err != nil {
		return err
	}
	j := p.arcs.Add(cost, gain, lower, upper)
	p.arcs.Tail[j], p.arcs.Head[j] = tail, head
	return nil
}

func (p *parser) parseSupply(fields [][]byte) error {
	amount, err := p.parseAmount(fields)
	if err != nil {
		return err
	}
	node, err := p.parseNode(fields[0])
	p.supplies = append(p.supplies, supply{node, p.line, amount})
	return err
}

func (p *parser) parseAmount(fields [][]byte) (float64, error) {
	switch {
	case p.kind == assignment && len(fields) == 1:
		return 1, nil
	case p.kind == assignment:
		return 0, errors.New(`a node line must be "n NODE"`)
	case p.kind == maxFlow && len(fields) == 2 && bytes.EqualFold(fields[1], []byte("s")):
		return 1, nil
	case p.kind == maxFlow && len(fields) == 2 && bytes.EqualFold(fields[1], []byte("t")):
		return -1, nil
	case p.kind == maxFlow:
		return 0, errors.New(`a node line must be "n NODE s" or "n NODE t"`)
	case len(fields) != 2:
		return 0, errors.New(`a node line must be "n NODE SUPPLY"`)
	}
	amount, err := parseNumber("supply", fields[1])
	return amount, cmp.Or(err, build.CheckFinite("supply", amount))
}

func (p *parser) parseNode(field []byte) (network.Node, error) {
	v, err := strconv.Atoi(string(field))
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return 0, fmt.Errorf("%s is not a node number", text.Quote(field))
	case err != nil || v < 1 || v > p.nodes:
		return 0, fmt.Errorf("node %.20s is out of range: the nodes are 1 to %d", field, p.nodes)
	}
	return network.Node(v - 1), nil
}

func parseNumber(name string, field []byte) (float64, error) {
	x, ok := number.Parse(field)
	switch {
	case ok:
		return x, nil
	case bytes.IndexByte(field, ',') >= 0:
		return 0, fmt.Errorf("the %s %s is not a number: write it with a decimal point and no commas", name, text.Quote(field))
	}
	return 0, fmt.Errorf("the %s %s is not a number", name, text.Quote(field))
}

func (p *parser) Commit() error {
	r := p.file
	if room := r.arcs - r.columns.Count; p.arcs.Len > room {
		return text.At(r.in.Line+p.lineOfArc(room), fmt.Errorf("more arcs than the %d that the problem line declares", r.arcs))
	}
	if p.err != nil {
		return text.At(r.in.Line+p.line, p.err)
	}
	for i := range p.supplies {
		p.supplies[i].line += r.in.Line
	}
	r.supplies = build.Extend(r.supplies, p.supplies, max(min(r.nodes, 1<<20), 2*len(r.supplies)))
	if len(r.supplies) > r.nodes {
		return r.repeatedNode()
	}
	return r.columns.Append(&p.arcs, r.capacity())
}

// lineOfArc returns the line, within the block, of the block's arc j.
func (p *parser) lineOfArc(j int) int {
	n := 0
	for line := range bytes.Lines(p.block.Text[:p.block.End]) {
		n++
		if fields := text.Fields(nil, line); len(fields) > 0 && fields[0][0]|0x20 == 'a' {
			if j--; j < 0 {
				break
			}
		}
	}
	return n
}
