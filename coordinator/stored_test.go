package coordinator_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

// Each sample has a data directory and a backup of it, as that version wrote them. Job 1 is done, and job 2 was
// cancelled with a checkpoint. A sample is never written again: a new version adds its own.
func TestEveryStoredVersionOpens(t *testing.T) {
	t.Parallel()
	sample, err := zip.OpenReader("testdata/version1.zip")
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

	for _, data := range []string{copied, restored} {
		n := start(t, inDirectory(data))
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
