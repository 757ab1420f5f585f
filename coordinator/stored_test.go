package coordinator_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

// unpack returns two data directories from a sample, which has one and a backup of it, as that version wrote them.
// A sample is never written again: a new version adds its own.
func unpack(t *testing.T, path string) []string {
	t.Helper()
	sample, err := zip.OpenReader(path)
	must(t, err)
	defer sample.Close()
	stored, err := fs.Sub(sample, "data")
	must(t, err)
	archive, err := fs.ReadFile(sample, "backup.tar")
	must(t, err)
	copied, restored := t.TempDir(), t.TempDir()
	must(t, os.CopyFS(copied, stored))
	_, err = coordinator.Restore(restored, bytes.NewReader(archive))
	must(t, err)
	return []string{copied, restored}
}

func keepingOldJobs(c *coordinator.Config) { c.RetainFor = 0 }

// Job 1 is done, and job 2 is a study of seven scenarios.
func TestStoredVersion2Opens(t *testing.T) {
	t.Parallel()
	for _, data := range unpack(t, "testdata/version2.zip") {
		n := start(t, inDirectory(data), keepingOldJobs)
		checkProof(t, n, "1")
		var rows bytes.Buffer
		must(t, n.Result(t.Context(), "2", &rows, client.ResultOptions{Format: "csv"}))
		if text := rows.String(); strings.Count(text, "\n") != 8 || !strings.Contains(text, "dry year,optimal,603.43") {
			t.Errorf("the study's result is\n%s", text)
		}
	}
}

// Job 1 is done, and job 2 was cancelled with a checkpoint.
func TestStoredVersion1Opens(t *testing.T) {
	t.Parallel()
	for _, data := range unpack(t, "testdata/version1.zip") {
		n := start(t, inDirectory(data), keepingOldJobs)
		cancelled, err := n.Retry(t.Context(), "2")
		must(t, err)
		job := workload.AwaitJob(t, n.Client, "2", "is done", func(j *client.Job) bool { return j.State == client.Done })
		if job.Stats.ResumedAtPivot == 0 || job.Stats.ResumedAtPivot != cancelled.CheckpointPivot {
			t.Errorf("the job did not resume: %+v", job)
		}
		checkProof(t, n, "1")
		checkProof(t, n, "2")
	}
}

func checkProof(t *testing.T, n *node, id string) {
	t.Helper()
	var problem, result bytes.Buffer
	must(t, n.Problem(t.Context(), id, &problem))
	must(t, n.Result(t.Context(), id, &result, client.ResultOptions{}))
	model, err := format.Read(t.Context(), &problem, "problem", format.ReadOptions{})
	must(t, err)
	stored, err := format.ReadSolution(&result, "result")
	must(t, err)
	if must(t, verify.Solution(model.Network, stored.Solution)); stored.Status != network.Optimal {
		t.Errorf("job %s is %s", id, stored.Status)
	}
}
