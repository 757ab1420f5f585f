package attempt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

const (
	maxRemarks = 10
	maxColumns = 200
	// studyBytes is what the run of a study takes besides its open models.
	studyBytes = 16 << 20
)

// Upload is the files of a submission that have yet to be read. It has a problem or a warm start.
type Upload struct {
	Problem                     pricing.Problem
	Options                     settings.Options
	WarmStart, Scenarios, Watch Part
}

// Part is an uploaded file. The zero value is none.
type Part struct{ Path, Name string }

// Findings are what reading an upload shows, cut to the size that the raft log takes.
type Findings struct {
	ReadAs      format.Format
	Nodes, Arcs int
	// Memory is to be set aside for each attempt.
	Memory          int64
	Warnings, Notes []string
	Columns         []client.Column
	// Plan is the path of a study's plan in the scratch directory. Whoever is told of it must move or remove it.
	Plan      string
	Scenarios int
}

// Rejection is why an upload cannot become a job.
type Rejection struct {
	Cause   Cause
	Message string
	// Columns are set if the columns of a table are in doubt.
	Columns []client.Column
}

func (r *Rejection) Error() string { return r.Message }

// Cause is the kind of a rejection.
type Cause string

// The causes of a rejection.
const (
	Unreadable    Cause = "unreadable"
	TooLong       Cause = "too long" // past Problem.MaxBytes
	NoMemory      Cause = "no memory"
	NoSpareMemory Cause = "no spare memory" // beside the jobs that are running
	NoDisk        Cause = "no disk"
)

// inspect reads an upload in this process.
func inspect(ctx context.Context, u Upload) (found Findings, rejection *Rejection) {
	defer func() {
		if cause := recover(); cause != nil {
			rejection = reject(fmt.Errorf("the reader crashed: %v", cause))
		}
	}()
	var err error
	switch {
	case u.WarmStart.Path != "":
		err = checkWarmStart(u.WarmStart)
	case u.Scenarios.Path != "":
		found, err = inspectStudy(ctx, u)
	default:
		found, err = inspectProblem(ctx, u)
	}
	if err != nil {
		return Findings{}, reject(err)
	}
	return found, nil
}

func inspectProblem(ctx context.Context, u Upload) (Findings, error) {
	in, err := pricing.Open(ctx, u.Problem)
	if err != nil {
		return Findings{}, err
	}
	defer in.Close()
	shape, err := in.Inspect(ctx)
	found := findings(shape, shape.MemoryFor(u.Options.Solver()))
	found.ReadAs = in.Model.Format
	return found, err
}

func reject(err error) *Rejection {
	r := &Rejection{Cause: Unreadable, Message: Shorten(err.Error())}
	if doubt, ok := errors.AsType[*format.ColumnError](err); ok {
		r.Columns = columns(doubt.Columns)
	} else if errors.Is(err, format.ErrTooLarge) {
		r.Cause = TooLong
	} else if diskIsFull(err) {
		r.Cause = NoDisk
	}
	return r
}

func findings(shape pricing.Shape, memory int64) Findings {
	return Findings{
		Nodes: shape.Nodes, Arcs: shape.Arcs, Memory: memory,
		Warnings: briefly(shape.Warnings), Notes: briefly(shape.Notes), Columns: columns(shape.Columns),
	}
}

func briefly(remarks []string) (brief []string) {
	for _, remark := range remarks[:min(len(remarks), maxRemarks)] {
		brief = append(brief, Shorten(remark))
	}
	return brief
}

func columns(read []format.Column) (shown []client.Column) {
	const maxHeading = 255
	for _, column := range read[:min(len(read), maxColumns)] {
		column.Heading = strings.ToValidUTF8(column.Heading[:min(len(column.Heading), maxHeading)], "")
		shown = append(shown, fields.As[client.Column](column))
	}
	return shown
}

func checkWarmStart(p Part) error {
	file, err := os.Open(p.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	earlier, err := format.ReadSolution(file, p.Name)
	if err == nil && earlier.Basis == nil {
		return fmt.Errorf("%s holds no basis to start from", p.Name)
	}
	return err
}

// inspectStudy checks every scenario against the model, and writes the plan.
func inspectStudy(ctx context.Context, u Upload) (Findings, error) {
	m, err := ReadModel(ctx, u.Problem)
	if err != nil {
		return Findings{}, err
	}
	var remarks study.Remarks
	var scenarios int
	path, err := writeFile(u.Problem.Scratch, func(out *os.File) (err error) {
		if remarks, err = compile(ctx, out, m, u); err != nil {
			return err
		}
		plan, err := OpenPlan(out)
		if err == nil {
			scenarios = plan.Len()
		}
		return err
	})
	found := findings(pricing.Shape{
		Nodes: m.NumNodes(), Arcs: m.CountArcs(), Columns: m.Columns,
		Warnings: append(m.Warnings, remarks.Warnings...), Notes: append(m.Notes, remarks.Notes...),
	}, studyBytes+study.ModelMemory(m.Network)*int64(1+max(1, u.Options.Threads)))
	found.Plan, found.Scenarios = path, scenarios
	return found, err
}

func compile(ctx context.Context, w io.Writer, m *format.Model, u Upload) (study.Remarks, error) {
	changes, err := os.Open(u.Scenarios.Path)
	if err != nil {
		return study.Remarks{}, err
	}
	defer changes.Close()
	tables := study.Tables{Changes: changes, ChangesName: u.Scenarios.Name, Read: u.Problem.Read, TempDir: u.Problem.Scratch}
	if u.Watch.Path != "" {
		watch, err := os.Open(u.Watch.Path)
		if err != nil {
			return study.Remarks{}, err
		}
		defer watch.Close()
		tables.Watch, tables.WatchName = watch, u.Watch.Name
	}
	return study.Compile(ctx, w, m, tables)
}
