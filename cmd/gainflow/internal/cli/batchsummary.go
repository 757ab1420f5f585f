package cli

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/pkg/client"
)

const summaryFile = "summary.csv"

// The states of the summary's rows that stand for no job.
const (
	refusedState client.State = "refused"
	deletedState client.State = "deleted"
	missingState client.State = "missing"
)

func (f *resultFlags) addRow(a *awaited) { f.rows = append(f.rows, a) }

// writeSummary gives each folder of results a row for each job, whatever became of it, and for each refused file.
func (f *resultFlags) writeSummary() (first error) {
	if !f.many {
		return nil
	}
	table := [][]string{{"id", "name", "batch", "state", "status", "objective", "pivots", "solve_seconds", "attempts", "file", "message"}}
	for _, row := range f.rows {
		table = append(table, f.summarize(row))
	}
	write := func(w *os.File) error { return csv.NewWriter(w).WriteAll(table) }
	for _, folder := range f.paths {
		first = cmp.Or(first, atomicfile.Write(filepath.Join(folder, summaryFile), write))
	}
	return first
}

func (f *resultFlags) summarize(a *awaited) []string {
	job := cmp.Or(a.job, &client.Job{ID: asText(a.id), State: missingState})
	var objective, pivots, took, file string
	if job.Objective != nil {
		objective = strconv.FormatFloat(*job.Objective, 'f', -1, 64)
	}
	if job.State == client.Done {
		pivots, took, file = fmt.Sprint(job.Stats.Pivots), fmt.Sprintf("%.6f", job.Stats.SolveSeconds), fileStem(job)+f.extension
	}
	if job.Study != nil { // its own table has them
		pivots = ""
	}
	message := job.Error
	if job.Explanation != nil {
		message = job.Explanation.Text
	}
	if a.err != nil {
		file, message = "", a.err.Error()
	}
	return []string{
		job.ID, asText(job.Name), asText(job.Batch), string(job.State), jobStatus(job),
		objective, pivots, took, fmt.Sprint(job.Attempt), file, asText(message),
	}
}

// asText keeps a spreadsheet from reading a cell as a formula.
func asText(cell string) string {
	if trimmed := strings.TrimSpace(cell); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + cell
	}
	return cell
}
