package coordinator_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

func TestRelease1sClientAndWorkerWorkWithToday(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	released, dir := testenv.Released(t), t.TempDir()
	n := start(t)
	testenv.Worker(t, released, "--join", n.address)
	workload.AwaitCluster(t, n.Client, 1, 1)
	must(t, os.Mkdir(filepath.Join(dir, "models"), 0o700))
	for name, problem := range map[string]*workload.Problem{"models/a.gmin": workload.Small(t, 1), "models/b.gmin": workload.Dense(t, 150, 1)} {
		must(t, os.WriteFile(filepath.Join(dir, name), problem.Content, 0o600))
	}
	study := workload.NewStudy(workload.Small(t, 1), 2)
	study.Check(t, n.Client, study.Submit(t, n.Client))
	for _, c := range [][2]string{
		{"submit models/b.gmin --pricing remote --output b.json", "Pricing    remote"},
		{"submit models --batch old --warm-start b.json --output results --output-format csv", "optimal"},
		{"wait --batch old", "optimal"}, {"jobs", "problem.gmin"}, {"cluster status", " up "}, {"delete --batch old", "deleted"},
	} {
		cmd := exec.CommandContext(t.Context(), released, strings.Fields(c[0])...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GAINFLOW_SERVER="+n.address)
		if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), c[1]) {
			t.Errorf("%s: %v\n%s", c[0], err, out)
		}
	}
}

func TestWhatRelease1WouldIgnoreWaitsForItsLastMember(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	old := testenv.Coordinator(t, testenv.Released(t))
	n := start(t, func(c *coordinator.Config) { c.Join = []string{old.Address} })
	small := workload.Small(t, 1)
	source := workload.Source("small.gmin", small.Content)
	for _, options := range []client.SubmitOptions{{Repeatable: true}, {Sense: "max"}, workload.NewStudy(small, 2).Options} {
		_, err := n.Submit(t.Context(), source, options)
		if message := wantRefusal(t, err, http.StatusConflict); !strings.Contains(message, "upgraded") {
			t.Errorf("%+v gives %q", options, message)
		}
		_, err = connect(t, old.Address, "").Submit(t.Context(), source, options)
		wantRefusal(t, err, http.StatusBadRequest)
	}
	for _, c := range []*client.Client{n.Client, connect(t, old.Address, "")} {
		for job, err := range c.SubmitAll(t.Context(), []client.Source{source, source}, client.SubmitOptions{Batch: "mixed"}) {
			must(t, err)
			small.Check(t, c, job.ID)
		}
	}
}
