package study

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/internal/study/wire"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Failed is the status of a scenario whose solve ended with an error, and so without a proof.
const Failed network.Status = "failed"

// Base is the index of the model as given.
const Base = -1

// statuses gives each status the number under which it is stored.
var statuses = [...]network.Status{network.Optimal, network.Infeasible, network.Unbounded, network.Limit, Failed}

// Outcome is how the solve of one scenario ended.
type Outcome struct {
	Index  int
	Name   string
	Status network.Status
	// Objective is set when the status is optimal.
	Objective float64
	// Relaxed marks the solution of a relaxed network, whose violations add up to RelaxedBy.
	Relaxed   bool
	RelaxedBy float64
	// Note is the explanation, a warning, or the error of a scenario that failed.
	Note   string
	Pivots int
	// Watched has a value for each of Plan.Watched when the status is optimal.
	Watched []float64
	// Moved counts the arcs whose flow differs from the base's, and Moves holds those that matter most.
	Moved int
	Moves []Move
	// Missing is set if the scenario has not been solved. Its status is then limit.
	Missing bool

	twin bool
	// summary is a format.Summary as JSON, or empty if there was no solution.
	summary []byte
	// solution is the whole solution as JSON in zstd, if it is kept.
	solution []byte
}

// Move is how an arc's flow, and what that costs, differ from the base. Its precision is for show.
type Move struct {
	Arc                        int
	Flow, BaseFlow, CostChange float32
}

// Summary returns what `solve --json` would print of the scenario.
func (o *Outcome) Summary() (format.Summary, error) {
	s := format.Summary{Status: o.Status}
	if len(o.summary) == 0 {
		return s, nil
	}
	err := json.Unmarshal(o.summary, &s)
	return s, err
}

const (
	flagRelaxed = 1 << iota
	flagTwin
)

func (o *Outcome) append(b []byte) []byte {
	b = wire.AppendText(wire.AppendInt(b, o.Index-Base), o.Name)
	b = append(b, byte(slices.Index(statuses[:], o.Status)), flag(o.Relaxed)*flagRelaxed|flag(o.twin)*flagTwin)
	b = wire.AppendFloat(wire.AppendFloat(b, o.Objective), o.RelaxedBy)
	b = wire.AppendInt(wire.AppendInt(wire.AppendText(b, o.Note), o.Pivots), len(o.Watched))
	for _, x := range o.Watched {
		b = wire.AppendFloat(b, x)
	}
	b = wire.AppendInt(wire.AppendInt(b, o.Moved), len(o.Moves))
	for _, m := range o.Moves {
		b = wire.AppendInt(b, m.Arc)
		for _, x := range [...]float32{m.Flow, m.BaseFlow, m.CostChange} {
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(x))
		}
	}
	return wire.AppendText(wire.AppendText(b, o.summary), o.solution)
}

func (o *Outcome) decode(d *wire.Decoder) {
	o.Index, o.Name, o.Status = d.Int()+Base, string(d.Text()), statuses[d.Below(len(statuses))]
	flags := d.Byte()
	o.Relaxed, o.twin = flags&flagRelaxed != 0, flags&flagTwin != 0
	o.Objective, o.RelaxedBy, o.Note, o.Pivots = d.Finite(), d.Finite(), string(d.Text()), d.Int()
	o.Watched = make([]float64, d.Count(8))
	for i := range o.Watched {
		o.Watched[i] = d.Finite()
	}
	o.Moved, o.Moves = d.Int(), make([]Move, d.Count(13))
	for i := range o.Moves {
		o.Moves[i] = Move{d.Int(), d.Finite32(), d.Finite32(), d.Finite32()}
	}
	o.summary, o.solution = d.Text(), d.Text()
	if n := len(o.summary); n > 0 && (n <= 2 || o.summary[0] != '{' || o.summary[n-1] != '}') {
		d.Fail()
	}
}

// FileName returns a name for the scenario's files that no other scenario has, on any file system. It is the scenario's
// own if that is safe, and otherwise what is safe of it, with "~" and the scenario's number.
func (o *Outcome) FileName() string {
	const longest = 100
	safe := strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.+=,() ", r)) {
			return r
		} else if r > unicode.MaxASCII && unicode.IsLetter(r) {
			return r
		}
		return '_'
	}, o.Name)
	safe = strings.ToValidUTF8(safe[:min(len(safe), longest)], "")
	safe = strings.TrimRight(strings.TrimLeft(safe, ".- "), ". ")
	lower := strings.ToLower(safe)
	device, _, _ := strings.Cut(lower, ".")
	if slices.Contains([]string{"con", "prn", "aux", "nul", "com", "lpt"}, strings.TrimRight(device, "0123456789 ")) {
		safe = "_" + safe
	}
	// File systems differ in which letters beyond ASCII they take for the same. X.nodes.csv goes with X.csv.
	isASCII := !strings.ContainsFunc(safe, func(r rune) bool { return r > unicode.MaxASCII })
	if safe == o.Name && isASCII && !o.twin && !strings.HasSuffix(lower, ".nodes") {
		return safe
	}
	return fmt.Sprintf("%s~%d", safe, o.Index+1)
}

// Tally counts outcomes. Relaxed counts those among the others that are of a relaxed network.
type Tally struct {
	Done       int `json:"done"`
	Optimal    int `json:"optimal"`
	Relaxed    int `json:"relaxed"`
	Infeasible int `json:"infeasible"`
	Unbounded  int `json:"unbounded"`
	Limit      int `json:"limit"`
	Failed     int `json:"failed"`
}

func (t *Tally) count(o *Outcome) {
	t.Done++
	t.Relaxed += int(flag(o.Relaxed))
	*[...]*int{&t.Optimal, &t.Infeasible, &t.Unbounded, &t.Limit, &t.Failed}[slices.Index(statuses[:], o.Status)]++
}
