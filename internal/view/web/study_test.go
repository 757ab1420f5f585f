package web_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// checkDroughts is what the report and the page must both do with examples/droughts.csv and watch.csv.
func (b *browser) checkDroughts() {
	b.t.Helper()
	const rows = "[aria-label=Scenarios] tbody tr"
	b.sees("h1", "2 infeasible")
	b.sees(".tally", "7 scenarios")
	b.sees(".tally li", "5 optimal")
	b.sees(".figures", "Worst 603.4344444 dry year")
	b.sees("[aria-label=Spreads] tr", "Flow wells in autumn 18.36 11.16")
	b.counts(rows, 7)
	b.sees(rows+":first-child", "dry year Optimal 603.4344444 +209.23+53.1%")
	b.sees(".difference", "Scenario heatwave Infeasible Demand exceeds supply by 6")

	b.press(".choices button", "No optimum")
	b.counts(rows, 2)
	b.press(".choices button", "All")
	b.press("[aria-label=Spreads] button", "store over summer")
	b.sees(".histogram figcaption", "store over summer")
	b.sees(rows+":first-child", "canal repairs")
	b.search("YEAR")
	b.counts(rows, 2)
	b.press(rows+" button", "dry year")
	b.sees(".difference tr", "lake spring supply 160 128 -32-20%")
	b.sees(".difference tr", "Flow wells in autumn 18.36 20")
	b.sees("[aria-label='Where the flow moves'] tr", "wells in spring 0 20 +20 +160")
	b.sees(".histogram .own", "dry year")
	b.search("")
	b.counts(rows, 7)
}

func TestReportOfAStudy(t *testing.T) {
	b, model := newBrowser(t), example(t, "reservoir.csv")
	b.openReport("solve", model, "--scenarios", example(t, "droughts.csv"), "--watch", example(t, "watch.csv"))
	b.checkDroughts()
	b.checkLook("study")

	var many strings.Builder
	many.WriteString("scenario,node,supply\n")
	for s := range 6000 {
		fmt.Fprintf(&many, "year %d,lake *,*%.4f\n", s, 0.6+float64(s%77+s%101)/250)
	}
	b.openReport("solve", model, "--scenarios", writeFile(t, filepath.Join(t.TempDir(), "many.csv"), many.String()), "--relax")
	b.sees(".notice", "it lists 5,000 of the 6,000 scenarios")
	b.sees(".difference", "Scenario year 0 Relaxed")
	b.until(`!/NaN|Infinity|undefined|null|false/.test(document.querySelector("main").innerText + document.querySelector(".histogram svg").innerHTML.replaceAll("aria-hidden", ""))`)
	b.checkLook("many")

	dir := t.TempDir()
	b.openReport("solve", writeFile(t, filepath.Join(dir, "model.csv"), markupModel()),
		"--scenarios", writeFile(t, filepath.Join(dir, "changes.csv"), "scenario,arc,cost\n"+markup+",1,3\n"),
		"--watch", writeFile(t, filepath.Join(dir, "watch.csv"), "arc\n*\n"))
	b.sees(".difference h2", markup)
	b.sees(".difference td", markup+"a cost")
	b.counts(".injected", 0)
	b.checkLook("study-markup")
}

// The coordinator has no slots, so its studies wait for a worker, and stand still once that is gone.
func TestPageOfAStudy(t *testing.T) {
	b, binary := newBrowser(t), testenv.Binary(t)
	leader := testenv.Coordinator(t, binary, "--slots", "0")
	c, model := connect(t, client.Config{Servers: []string{leader.Address}}), client.File(example(t, "reservoir.csv"))
	id := submit(t, c, model, client.SubmitOptions{Scenarios: new(client.File(example(t, "droughts.csv"))), Watch: new(client.File(example(t, "watch.csv")))})
	b.do(chromedp.Navigate("http://" + leader.Address + "/#/jobs/" + id))
	b.sees(".tally", "0 of 7 scenarios")
	worker := testenv.Worker(t, binary, "--join", leader.Address, "--slots", "1")
	b.checkDroughts()
	b.press("summary", "Download")
	b.sees(".menu a", "JSON lines")
	b.checkLook("study-page")

	// This one would outlast the test many times.
	dir := t.TempDir()
	slow, many := filepath.Join(dir, "slow.gfn"), bytes.NewBufferString("scenario,arc,cost\n")
	gainflow(t, "generate", "gnetgen", "--nodes", "1000", "--arcs", "20000", "--output", slow)
	for s := range 200_000 {
		fmt.Fprintf(many, "arc %d at %d,%[1]d,%d\n", s%20000+1, -s)
	}
	id = submit(t, c, client.File(slow), client.SubmitOptions{Scenarios: new(client.File(writeFile(t, filepath.Join(dir, "many.csv"), many.String())))})
	b.until(`(location.hash = %s)`, "#/jobs/"+id)
	b.sees(".tally", "of 200,000 scenarios")
	b.until(`(window.spreadOf = document.querySelector("[aria-label=Spread] header")?.innerText)`)
	b.until(`document.querySelector("[aria-label=Spread] header").innerText !== spreadOf`)
	b.sees(".tally", "a second")
	worker.Kill()
	b.sees(".difference tr", "cost")
	b.checkLook("study-running")
	b.press("button", "Cancel")
	b.sees("h1", "Cancelled")
}
