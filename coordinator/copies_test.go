package coordinator_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
)

func copyOf(n *node, content []byte) string {
	return filepath.Join(n.config.Data, "files", fmt.Sprintf("%x", sha256.Sum256(content)))
}

func TestLastSoundCopyIsNotRemoved(t *testing.T) {
	t.Parallel()
	holder, problem := start(t), workload.Small(t, 1)
	id := problem.Submit(t, holder.Client)
	problem.Check(t, holder.Client, id)
	other := start(t, joining(holder))
	must(t, os.WriteFile(copyOf(other, problem.Content), []byte("damaged, and nobody knows yet"), 0o600))
	_, err := holder.Remove(t.Context(), holder.address)
	if message := wantRefusal(t, err, http.StatusConflict); !strings.Contains(message, "last copy of 1 file (job 1)") {
		t.Errorf("the refusal is %q", message)
	}

	workload.Eventually(t, "the copy is mended", func() bool {
		content, _ := os.ReadFile(copyOf(other, problem.Content))
		return bytes.Equal(content, problem.Content)
	})
	_, err = other.Remove(t.Context(), holder.address)
	must(t, err)
	<-holder.exited
	problem.Check(t, other.Client, id)
}

func TestLostFileIsShownAndFailsABackup(t *testing.T) {
	t.Parallel()
	n, kept, lost := start(t), workload.Small(t, 1), workload.Small(t, 2)
	for _, problem := range []*workload.Problem{kept, lost} {
		problem.Check(t, n.Client, problem.Submit(t, n.Client))
	}
	must(t, os.Remove(copyOf(n, lost.Content)))
	for range 2 { // the first finds out on its way
		var archive bytes.Buffer
		if err := n.Backup(t.Context(), &archive); err == nil {
			t.Fatal("an incomplete backup succeeds")
		}
		if _, err := coordinator.Restore(t.TempDir(), &archive); err == nil {
			t.Fatal("what was written of it can be restored")
		}
	}
	if message := wantRefusal(t, n.Backup(t.Context(), io.Discard), http.StatusGone); !strings.Contains(message, "1 file (job 2)") {
		t.Errorf("the refusal is %q", message)
	}
	workload.Eventually(t, "the status shows it", func() bool {
		cluster, err := n.Cluster(t.Context())
		return err == nil && cluster.LostFiles == 1 && cluster.Coordinators[0].MissingFiles == 1
	})
	_, _, page := send(t, http.DefaultClient, "GET", "http://"+n.address+"/metrics", nil) //nolint:bodyclose // send has
	for _, want := range []string{"\ngainflow_lost_files 1\n", "\ngainflow_missing_files 1\n"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the metrics lack %q", want)
		}
	}
	must(t, n.Delete(t.Context(), "2"))
	must(t, n.Backup(t.Context(), io.Discard))
}
