package web_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/client"
)

func TestHandler(t *testing.T) {
	get := func(path, tag string) *httptest.ResponseRecorder {
		reply, request := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil)
		request.Header.Set("If-None-Match", tag)
		web.Handler().ServeHTTP(reply, request)
		return reply
	}
	for path, kind := range map[string]string{"/": "text/html", "/assets/main.js": "text/javascript", "/assets/base.css": "text/css"} {
		reply := get(path, "")
		if reply.Code != http.StatusOK || !strings.HasPrefix(reply.Header().Get("Content-Type"), kind) {
			t.Errorf("%s: %d, %v", path, reply.Code, reply.Header())
		}
		if policy := reply.Header().Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", path, policy)
		}
		if again := get(path, reply.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s again: %d", path, again.Code)
		}
	}
	for _, path := range []string{"/jobs", "/assets/", "/assets/missing.js", "/assets/..%2Fweb.go"} {
		if reply := get(path, ""); reply.Code != http.StatusNotFound {
			t.Errorf("%s: %d", path, reply.Code)
		}
	}
}

func connect(t *testing.T, config client.Config) *client.Client {
	t.Helper()
	c, err := client.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func submit(t *testing.T, c *client.Client, source client.Source, options client.SubmitOptions) string {
	t.Helper()
	job, err := c.Submit(t.Context(), source, options)
	if err != nil {
		t.Fatal(err)
	}
	return job.ID
}

func (b *browser) drop(files ...string) {
	b.t.Helper()
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: files, DragOperationsMask: 1}
		if _, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 600, Y: 400, Data: data}); err != nil {
			b.t.Fatal(err)
		}
	}
}

// The coordinator has no slots, so its jobs stay queued until a second one joins.
func TestQueueOfASecuredCluster(t *testing.T) {
	b, binary, secrets := newBrowser(t), testenv.Binary(t), t.TempDir()
	gainflow(t, "credentials", secrets)
	credentials := "--credentials=" + filepath.Join(secrets, "coordinator.pem")
	first := testenv.Coordinator(t, binary, credentials, "--slots", "0")
	c := connect(t, client.Config{Servers: []string{first.Address}, Credentials: filepath.Join(secrets, "client.pem")})
	token, err := os.ReadFile(filepath.Join(secrets, "client.token"))
	if err != nil {
		t.Fatal(err)
	}

	b.do(chromedp.Navigate("https://" + first.Address))
	b.sees("h1", "Sign in")
	b.until(`document.activeElement.type === "password"`)
	b.do(chromedp.KeyEvent("wrong\r"))
	b.sees(".refused", "not the token")
	b.checkLook("sign-in")
	b.do(chromedp.KeyEvent(strings.TrimSpace(string(token)) + "\r"))
	b.sees(".empty", "No jobs yet")

	b.drop(example(t, "reservoir.csv"), writeFile(t, filepath.Join(t.TempDir(), "broken.min"), "p min 2 1\na 1 3 0 1 1\n"))
	b.sees(".uploads", "Submitted 1 job; 1 file refused")
	b.sees(".uploads .refused", "broken.min")
	b.sees("tbody tr", "1 reservoir.csv Queued")
	b.press("tbody button", "Cancel")
	b.sees("tbody tr", "Cancelled")
	b.do(chromedp.KeyEvent("\r")) // the button has kept the focus
	b.sees("tbody tr", "Queued")

	for i := range 55 {
		model := []string{"machines.json", "currency.lp", "heatwave.csv", "arbitrage.csv"}[i%4]
		submit(t, c, client.File(example(t, model)), client.SubmitOptions{Name: fmt.Sprintf("case %d of %s", i, model), Batch: "drought"})
	}
	marked := client.Source{Name: "m.csv", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(markupModel())), nil }}
	markedID := submit(t, c, marked, client.SubmitOptions{Name: markup, Batch: markup})
	b.sees(".pager", "1–25 of 57")
	b.do(chromedp.SendKeys(chromedp.CSS(".pager input"), "3\r"))
	b.sees(".pager", "51–57 of 57")
	b.do(chromedp.Reload())
	b.sees(".pager", "51–57 of 57")
	b.press("tbody .tag", "drought")
	b.sees(".pager", "1–25 of 55")
	b.search("HEATWAVE")
	b.sees(".pager", "1–14 of 14")
	b.press(".choices button", "Failed")
	b.press(".empty button", "Show all jobs")

	testenv.Coordinator(t, binary, credentials, "--join", first.Address, "--non-voter")
	b.sees(".choices", "Done 57")
	b.sees("tbody a", markup)
	b.counts(".injected", 0)
	b.checkLook("queue")
	b.press("tbody a", markup)
	b.sees("td", markup+"a")
	b.counts(".injected", 0)
	b.until(`(window.confirm = () => true)`)
	b.press("button", "Delete")
	b.sees(".pager", "of 56")
	b.until(`(location.hash = %s)`, "#/jobs/"+markedID)
	b.sees(".empty", "There is no job "+markedID)

	b.until(`(location.hash = "#/jobs/1")`)
	b.checkReservoir()
	b.press("summary", "Download")
	b.checkLook("job")
	const downloads = `Promise.all([...document.querySelectorAll(".menu a")].map((a) => fetch(a.href).then((r) => r.status))).then(String)`
	if got := run(b, chromedp.Evaluate[string](downloads, chromedp.EvalAwaitPromise)); got != "200,200,200,200,200,200" {
		t.Errorf("the downloads answer %s", got)
	}
	b.press("button", "Sign out")
	b.sees("h1", "Sign in")
	if got := run(b, chromedp.Evaluate[int](`fetch("v1/page/jobs/1/arcs").then((r) => r.status)`, chromedp.EvalAwaitPromise)); got != http.StatusUnauthorized {
		t.Errorf("signed out, a result answers %d", got)
	}

	b.openReport("result", "1", "--server", first.Address, credentials)
	b.sees(".figures", "Objective 394.2")
}

// Only the non-voters have slots, so the page's own coordinator outlives the job's.
func TestJobThatFailsOver(t *testing.T) {
	b, binary, dir := newBrowser(t), testenv.Binary(t), t.TempDir()
	leader := testenv.Coordinator(t, binary, "--slots", "0")
	solvers := map[string]*testenv.Server{}
	for _, name := range []string{"east", "west"} {
		s := testenv.Coordinator(t, binary, "--join", leader.Address, "--non-voter", "--checkpoint-every", "200ms")
		solvers[s.Address] = s
		testenv.Worker(t, binary, "--join", leader.Address, "--name", name, "--threads", "1")
	}
	c := connect(t, client.Config{Servers: []string{leader.Address}})
	b.do(chromedp.Navigate("http://" + leader.Address + "/#/cluster"))
	b.sees(".figures", "Leader "+leader.Address)
	b.sees(".figures", "3 of 3 up")
	b.counts("[aria-label=Workers] tbody tr", 2)

	dense := filepath.Join(dir, "dense.gfn")
	gainflow(t, "generate", "dense", "--sources", "1500", "--sinks", "1500", "--output", dense)
	b.until(`(location.hash = %s)`, "#/jobs/"+submit(t, c, client.File(dense), client.SubmitOptions{Pricing: client.RemotePricing}))
	b.sees(".figures", "2,251,500 arcs")
	b.sees("[aria-label=Workers] tr", "east")
	b.sees("[aria-label=Workers] th", "Share of the pivots")
	b.press(".choices button", "All")
	b.do(chromedp.SendKeys(chromedp.CSS(".pager input"), "90060\r"))
	b.sees(".pager", "2,251,476–2,251,500 of 2,251,500")
	b.search(`"1700"`)
	b.sees(".pager", "1–25 of 1,500")
	b.checkLook("large")

	// This one would outlast the test many times, and is cancelled.
	slow := filepath.Join(dir, "slow.gfn")
	gainflow(t, "generate", "gnetgen", "--nodes", "100000", "--arcs", "1000000", "--sources", "1", "--sinks", "1", "--capacity", "1:20", "--output", slow)
	id := submit(t, c, client.File(slow), client.SubmitOptions{Threads: 1})
	b.until(`(location.hash = %s)`, "#/jobs/"+id)
	b.sees("[aria-label=Attempts]", "checkpoint at pivot")
	b.until(`(window.plotted = document.querySelector(".plot.infeasibility .line")?.getAttribute("d"))`)
	b.until(`document.querySelector(".plot.infeasibility .line").getAttribute("d") !== plotted`)
	job, err := c.Job(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	solvers[job.Coordinator].Kill()
	b.sees("[aria-label=Attempts] tr", "1 Lost "+job.Coordinator)
	b.sees("[aria-label=Attempts] tr:last-child", "checkpoint at pivot")
	b.sees(".plot .mark", "attempt 2")
	b.checkLook("running")
	b.press("nav a", "Cluster")
	b.sees("tr", job.Coordinator+" Down")
	b.checkLook("cluster")
	b.until(`(location.hash = %s)`, "#/jobs/"+id)
	b.press("button", "Cancel")
	b.sees("h1", "Cancelled")

	leader.Kill()
	b.press("nav a", "Jobs")
	b.sees("#trouble", "does not answer")
}
