package cli_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/cli"
	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/pkg/client"
)

// desk is a user's folder of models, with a coordinator at GAINFLOW_SERVER.
type desk struct{ t *testing.T }

func newDesk(t *testing.T) desk {
	config, ready, exited := coordinator.Defaults(), make(chan string, 1), make(chan error, 1)
	config.Data, config.Listen, config.Log = t.TempDir(), "127.0.0.1:0", slog.New(slog.DiscardHandler)
	config.OnReady = func(address string) { ready <- address }
	ctx, stop := context.WithCancel(t.Context())
	go func() { exited <- coordinator.Run(ctx, config) }()
	select {
	case address := <-ready:
		t.Setenv("GAINFLOW_SERVER", address)
	case err := <-exited:
		t.Fatal(err)
	}
	t.Cleanup(func() {
		stop()
		if err := <-exited; err != nil {
			t.Error(err)
		}
	})
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"models/=good.min":   "p min 2 2\nn 1 5\nn 2 -5\na 1 2 0 9 2\na 1 2 0 9 3\n",
		"models/broken.min":  "p min 2 1\na 1 3 0 1 1\n",
		"models/short.min":   "p min 2 1\nn 1 5\nn 2 -5\na 1 2 0 3 1\n",
		"models/.hidden":     "not a model",
		"endless.gmin":       "p gmin 1 2\na 1 1 0 inf -1 2\na 1 1 0 inf 0 0\n",
		"rows.lp":            "min\n obj: x + 2 y\nst\n need: x + y >= 4\n cap: x <= 3\nend\n",
		"arcs.csv":           "from;to;cost;colour\nwell;town;1,5;red\n",
		"nodes.csv":          "name;supply\nwell;2\ntown;-2\n",
		"links.csv":          "i,j,k,cost,amplitude,lower_bound,upper_bound\nSOURCE,A.2000-01-31,0,0,1,4,4\nA.2000-01-31,A.2000-02-29,0,1,0.5,0,9\nA.2000-02-29,SINK,0,0,1,0,9\n",
		"local/.placeholder": "", "remote/.placeholder": "",
	} {
		_ = os.MkdirAll(filepath.Dir(name), 0o700)
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return desk{t}
}

// run requires an exit code, and each of the texts on either stream. It returns standard output.
func (d desk) run(code int, line string, texts ...string) string {
	d.t.Helper()
	var stdout, stderr bytes.Buffer
	got := cli.Main(strings.Fields(line), strings.NewReader(d.read("models/=good.min")), &stdout, &stderr)
	all := stdout.String() + stderr.String()
	if got != code {
		d.t.Fatalf("gainflow %s: exit code %d, want %d\n%s", line, got, code, all)
	}
	for _, text := range texts {
		if !strings.Contains(all, text) {
			d.t.Errorf("gainflow %s does not say %q:\n%s", line, text, all)
		}
	}
	return stdout.String()
}

func (d desk) read(path string) string {
	d.t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		d.t.Fatal(err)
	}
	return string(content)
}

func TestSubmitExitsAsSolveDoes(t *testing.T) {
	d := newDesk(t)
	if id := d.run(0, "submit - --key once"); id != "1\n" || d.run(0, "submit - --key once") != id {
		t.Errorf("submit prints %q", id)
	}
	d.run(0, "wait 1", "optimal", "Objective  10")
	d.run(3, "submit models/short.min --wait", "infeasible", "Why")
	d.run(0, "submit models/short.min --wait --relax", "RELAXED")
	d.run(4, "submit endless.gmin --wait", "unbounded")
	d.run(4, "wait 1 2 4")
	d.run(1, "wait 1 99 4", `no job "99"`)
	d.run(1, "submit models/broken.min", "broken.min: line 2")
	d.run(1, "submit missing.min", "missing.min")
	d.run(1, "submit rows.lp --format dimacs", "rows.lp")
	d.run(0, "submit arcs.csv --nodes nodes.csv --wait", "Objective  3", "colour")
	d.run(0, "submit arcs.csv ./arcs.csv --nodes nodes.csv", "note: ./arcs.csv: ", "colour")
	d.run(0, "result 1", `"flow":[5,0]`)
	d.run(0, "result 1 --output base.json")
	d.run(0, "submit models/=good.min --warm-start base.json --wait --json", `"pivots":0`)
	for _, line := range []string{
		"submit", "submit rows.lp --pricing far", "submit rows.lp --engine steam", "submit rows.lp --output x.doc", "submit models --output x.json",
		"wait", "cancel 1 --batch b", "jobs --state idle", "result 1 2", "cluster nonsense", "cluster recover", "coordinator",
	} {
		d.run(2, line)
	}
}

func TestResultsMatchALocalSolve(t *testing.T) {
	d := newDesk(t)
	varying := regexp.MustCompile(`"stats":\{[^}]*\}`)
	for _, input := range []string{"rows.lp", "arcs.csv --nodes nodes.csv", "models/=good.min --nonzero", "links.csv --months DIR"} {
		for dir, command := range map[string]string{"local": "solve ", "remote": "submit "} {
			d.run(0, strings.ReplaceAll(command+input+" --engine serial -o DIR/x.json -o DIR/x.csv -o DIR/x.sol -o DIR/x.xlsx -o DIR/x.html", "DIR", dir))
		}
		written, _ := filepath.Glob("local/[a-z]*")
		for _, path := range written {
			local, remote := d.read(path), d.read(filepath.Join("remote", filepath.Base(path)))
			if ext := filepath.Ext(path); ext != ".xlsx" && ext != ".html" && varying.ReplaceAllString(local, "") != varying.ReplaceAllString(remote, "") {
				t.Errorf("%s gives %s:\n%s\nand through a cluster:\n%s", input, path, local, remote)
			}
		}
	}
}

func TestAFolderGoesThroughAsABatch(t *testing.T) {
	d := newDesk(t)
	d.run(1, "submit models --batch b --output results", "broken.min: line 2", "queued 2 jobs", "left out 1 file", "infeasible")
	rows := strings.Split(strings.TrimSpace(d.read("results/summary.csv")), "\n")
	if len(rows) != 4 || !strings.HasPrefix(rows[1], "1,'=good.min,b,done,optimal,10,") ||
		!strings.HasPrefix(rows[2], ",broken.min,b,refused,") || !strings.HasPrefix(rows[3], "2,short.min,b,done,infeasible") {
		t.Fatalf("the summary is %q", rows)
	}
	id, _, _ := strings.Cut(rows[1], ",")
	d.run(0, "verify models/=good.min results/"+id+"-_good.json")
	d.run(0, "result --batch b --output tables --output-format csv")
	d.read("tables/" + id + "-_good.nodes.csv")

	var cluster client.Cluster
	if err := json.Unmarshal([]byte(d.run(0, "cluster status --json")), &cluster); err != nil || cluster.Jobs.Done != 2 {
		t.Fatal(cluster, err)
	}
	d.run(0, "cluster ready")
	d.run(1, "cluster remove "+cluster.Leader, "quorum")
	d.run(0, "cluster status", " up ")
	d.run(0, "cluster drain "+cluster.Leader, "draining")
	d.run(0, "submit rows.lp --batch b --priority 4 --name later --json", `"state":"queued"`, `"priority":4`)
	d.run(1, "result 3", "queued")
	d.run(0, "status 3", "Waiting", cluster.Leader+" is draining")
	d.run(0, "cancel --batch b", "job 3 is cancelled")
	d.run(5, "wait 3")
	d.run(0, "jobs --state cancelled --name LATE", "later")
	d.run(0, "retry --batch b", "job 3 is queued again")
	d.run(0, "cluster resume "+cluster.Coordinators[0].ID)
	d.run(0, "status 3 --follow", "Objective  5")
	d.run(0, "cluster backup backup.tar")
	d.run(0, "cluster restore backup.tar --data restored", "3 jobs")
	d.run(0, "delete 2")
	d.run(1, "wait --batch b --output results", "not whole", "1 job")
	d.run(1, "result --batch b --output results", "not whole")
	if summary := d.read("results/summary.csv"); !strings.Contains(summary, ",b,deleted,") {
		t.Errorf("the summary is %q", summary)
	}
	d.run(0, "delete --batch b")
	if listed := d.run(0, "jobs --json"); listed != "" {
		t.Errorf("jobs prints %q", listed)
	}
}

func TestIdsFollowTheOrderOfTheArguments(t *testing.T) {
	d := newDesk(t)
	var paths []string
	for i := range 40 {
		path := fmt.Sprintf("m%d.min", 100-i)
		comments := strings.Repeat("c slow to read\n", i%3*5000)
		if err := os.WriteFile(path, []byte(comments+d.read("models/=good.min")), 0o600); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	d.run(1, "submit --output results "+strings.Join(slices.Insert(slices.Clone(paths), 7, "missing.min"), " "), "left out 1 file")
	rows := strings.Split(d.read("results/summary.csv"), "\n")[1:]
	if !strings.HasPrefix(rows[7], ",missing.min,") {
		t.Errorf("the row of the missing file is %q", rows[7])
	}
	for i, row := range slices.Delete(rows, 7, 8)[:len(paths)] {
		if want := fmt.Sprintf("%d,%s,", i+1, paths[i]); !strings.HasPrefix(row, want) {
			t.Errorf("the row is %q, want %q", row, want)
		}
	}
}

func TestReadingOptionsReachTheCluster(t *testing.T) {
	d := newDesk(t)
	d.run(0, "submit models/=good.min --maximize --tolerance 1e-7 --repeatable --wait", "Objective  15")
	d.run(0, "status 1 --json", `"sense":"max"`)
	d.run(0, "convert models/=good.min good.gfn")
	d.run(0, "submit good.gfn --maximize --wait", "Objective  15")
}

func TestServerFlagsComeFromTheEnvironment(t *testing.T) {
	d := newDesk(t)
	d.run(0, "credentials secrets", "wrote")
	d.run(0, "credentials secrets", "kept")
	t.Setenv("GAINFLOW_DATA", "data")
	t.Setenv("GAINFLOW_RETAIN_BYTES", "plenty")
	d.run(2, "coordinator", "GAINFLOW_RETAIN_BYTES")
	t.Setenv("GAINFLOW_SLOTS", "-1")
	d.run(2, "coordinator --retain-bytes 1GiB", "-1 slots")
	t.Setenv("GAINFLOW_CREDENTIALS", "secrets/client.pem")
	d.run(1, "jobs", "runs without credentials")
}
