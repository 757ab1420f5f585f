package format

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/calvin"
	"github.com/gainflow/gainflow/pkg/format/internal/dimacs"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/lp"
	"github.com/gainflow/gainflow/pkg/format/internal/mps"
	"github.com/gainflow/gainflow/pkg/format/internal/nl"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// ReadOptions tunes reading. The zero value recognises the format and sets no limit.
type ReadOptions struct {
	// Format overrides what the content and the name suggest.
	Format Format
	// MaxBytes refuses an input that is larger than this once decompressed, with ErrTooLarge. 0 is no limit.
	MaxBytes int64
	// Nodes is the path of a table of nodes, to go with a table of arcs. Several, such as supplies and demands, go one to a line.
	Nodes string
	// Encoding names the code page of text that is not Unicode, such as "windows-1250".
	Encoding string
	// Decimal is the decimal mark of a table or of CALVIN links: "point" or "comma". By default the numbers show it.
	Decimal string
	// Sense overrides the file's.
	Sense Sense
	// Columns says which column of a table is what, one ROLE=HEADING to a line, as in "cost=Freight\nignore=Toll".
	// Roles lists the roles. "ignore=*" leaves out whatever would otherwise be in doubt.
	Columns string
	// Metric says that the input is points, as a table of nodes with coordinates or as .npz, and gives the routes' costs.
	// LossPerDistance and MaxDistance are the Loss and MaxDistance of network.Travel.
	Metric                       network.Metric
	LossPerDistance, MaxDistance float64
	// SupplyAtMost lets each point with an exact supply send less.
	SupplyAtMost bool
}

// ErrTooLarge is wrapped by the error for an input past ReadOptions.MaxBytes.
var ErrTooLarge = errors.New("the input is too large")

// Validate returns an error that names the first option that makes no sense.
func (o *ReadOptions) Validate() error {
	if o.Decimal != "" && o.decimalMark() == 0 {
		return fmt.Errorf("unknown decimal mark %q: use point or comma", o.Decimal)
	}
	_, formatErr := Parse(string(o.Format))
	_, encodingErr := text.Encoding(o.Encoding)
	return cmp.Or(formatErr, encodingErr, o.Sense.validate(), o.validatePoints(), o.validateColumns())
}

func (o *ReadOptions) nodeFiles() []string {
	return strings.FieldsFunc(o.Nodes, func(r rune) bool { return r == '\n' })
}

func (o *ReadOptions) decimalMark() byte {
	switch o.Decimal {
	case "point", ".":
		return '.'
	case "comma", ",":
		return ','
	}
	return 0
}

// ReadFile reads the network in a file.
func ReadFile(ctx context.Context, path string, opts ReadOptions) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(ctx, file, path, opts)
}

// Read reads a network. The name appears in errors, and hints at the format. An *os.File is read fastest.
func Read(ctx context.Context, r io.Reader, name string, opts ReadOptions) (*Model, error) {
	return (&reading{ctx: ctx, ReadOptions: opts}).read(r, name)
}

// ConvertToGFN reads a network as Read does, writes it to w as .gfn, and returns the model without its arcs.
// The arcs of DIMACS min and gmin, CALVIN and .gfn pass through without being held.
func ConvertToGFN(ctx context.Context, w io.Writer, r io.Reader, name string, opts ReadOptions) (*Model, error) {
	out := gfn.NewWriter(w)
	m, err := (&reading{ctx: ctx, ReadOptions: opts, spill: out.AddArcs}).read(r, name)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(m.addRoutes(ctx, out), out.AddArcs(&m.Arcs), out.Finish(m.Network)); err != nil {
		return nil, err
	}
	m.Arcs = network.Arcs{}
	return m, nil
}

// reading is one call of Read.
type reading struct {
	ReadOptions
	ctx     context.Context
	spill   build.Spill
	log     text.Log
	cleanup []func()
	// isBundle is set if the input is what Bundle made, whose first file must be read as it would be by itself.
	isBundle bool
	names    nameSource // of an .nl file
}

func (r *reading) read(in io.Reader, name string) (*Model, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	r.Format, _ = Parse(string(r.Format)) // it is valid
	defer r.release()
	m, err := r.readParts(in, name)
	if err == nil && m.Columns == nil && r.Metric == "" {
		err = r.refuseColumns(m.Format)
	}
	if err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == name {
			err = failed.Err
		}
		return nil, fmt.Errorf("%s: %w", cmp.Or(name, "the input"), err)
	}
	m.Maximize = r.Sense.maximizes(m.Maximize)
	m.Warnings, m.Notes = r.log.Warnings, r.log.Notes
	return m, nil
}

func (r *reading) release() {
	for _, f := range r.cleanup {
		f()
	}
}

func (r *reading) readParts(in io.Reader, name string) (*Model, error) {
	r.names = namesBeside(in, name)
	parts, err := r.unpack(r.open(in, name), 0)
	if err != nil {
		return nil, err
	}
	for _, path := range r.nodeFiles() {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		r.cleanup = append(r.cleanup, func() { _ = file.Close() })
		nodes, err := r.unpack(r.open(file, path), 0)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		parts = append(parts, nodes...)
	}
	switch first := parts[0]; {
	case r.arePoints(first):
		return r.readPoints(parts)
	case len(parts) > 1 || first.workbook != nil:
		return r.readTables(parts, nil)
	case r.Format == XLSX:
		return nil, errors.New("not an xlsx workbook")
	case r.Format == GFN || (r.Format == "" && gfn.Is(first.peek())):
		return r.readGFN(first)
	case (r.Format == NL || r.Format == "") && isBinaryNL(first):
		return r.readNL(first, nil)
	default:
		return r.readText(first)
	}
}

func (r *reading) readText(p *part) (*Model, error) {
	in, err := text.NewInput(p.r, p.size, r.Encoding, &r.log)
	if err != nil {
		return nil, err
	}
	m := &Model{}
	if m.Format, err = r.choose(in.Head(), p.name); err != nil {
		return nil, err
	}
	switch m.Format {
	case DIMACS:
		m.Network, err = dimacs.Read(in, r.spill, r.allowNodes)
	case CALVIN:
		m.Network, m.links, err = calvin.Read(in, r.decimalMark(), r.spill)
	case MPS:
		err = m.setProgram(r.withSense(mps.Read(in, r.Sense != "")))
	case LP:
		err = m.setProgram(r.withSense(lp.Read(in)))
	case NL:
		return r.readNL(p, in)
	default:
		p.format = m.Format
		return r.readTables([]*part{p}, in)
	}
	return m, err
}

// allowNodes counts nodes that are only declared against MaxBytes.
func (r *reading) allowNodes(nodes int) error {
	const nodeBytes = 16
	if r.MaxBytes > 0 && int64(nodes)*nodeBytes > r.MaxBytes {
		return fmt.Errorf("%w: it has %d nodes", ErrTooLarge, nodes)
	}
	return nil
}

// withSense overrides the sense before the program becomes a network, whose form may depend on it.
func (r *reading) withSense(program *linear.Program, err error) (*linear.Program, error) {
	if err == nil {
		program.Maximize = r.Sense.maximizes(program.Maximize)
	}
	return program, err
}

// choose goes by the user, then by the content, and then by the name.
func (r *reading) choose(head []byte, name string) (Format, error) {
	switch {
	case len(head) < text.HeadSize/2 && len(bytes.TrimSpace(head)) == 0:
		return "", errors.New("the file is empty")
	case (r.Format == CSV || r.Format == TSV) && calvin.Recognize(head):
		return CALVIN, nil
	case r.Format != "":
		return r.Format, nil
	case (ByName(name) == LP || head[0] == '\\' || head[0] == '/') && lp.Recognize(head): // a comment or x(a,i,j,b) could pass for a header
		return LP, nil
	}
	switch f := cmp.Or(recognize(head, name), ByName(name)); f {
	case "":
		if choices, _ := table.ParseChoices(r.Columns); choices != nil && choices.Any() || table.MayHold(string(head)) {
			return CSV, nil
		}
		return "", errors.New("the format is not recognised: expected DIMACS, CALVIN, MPS, LP, .nl, JSON, .gfn, or a table with " +
			"the columns from, to and cost (--format names the format, and gets a more exact message)")
	case XLSX, GFN, NPZ:
		return "", fmt.Errorf("the name says %s, but the content is text of no known format", f)
	default:
		return f, nil
	}
}

func isTable(head []byte, name string) bool {
	_, found := table.Delimiter(string(head))
	return found || ByName(name) == CSV || ByName(name) == TSV || table.MayHold(string(head))
}

// recognize returns the format of a text, CSV for any delimited table, or "".
func recognize(head []byte, name string) Format {
	switch {
	case nl.Recognize(head):
		return NL
	case dimacs.Recognize(head) && (dimacs.HasProblemLine(head) || !isTable(head, name)): // a row may begin with A or P
		return DIMACS
	case isJSON(head):
		return JSON
	case mps.Recognize(head):
		return MPS
	case calvin.Recognize(head):
		return CALVIN
	}
	if _, found := table.Delimiter(string(head)); found {
		return CSV
	}
	// A table may have a title such as "Minimum cost plan", but no constraints.
	if named := ByName(name); lp.Recognize(head) && (named != CSV && named != TSV || bytes.IndexByte(head, '=') >= 0) {
		return LP
	}
	return ""
}
