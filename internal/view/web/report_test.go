package web_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

// gainflow runs a command, which may end with any status of a solve.
func gainflow(t *testing.T, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	if out, err := cmd.CombinedOutput(); err != nil && cmd.ProcessState.ExitCode() < 3 {
		t.Fatalf("gainflow %v: %v: %s", args, err, out)
	}
}

func (b *browser) openReport(args ...string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "report.html")
	gainflow(b.t, append(args, "--output", path)...)
	b.do(chromedp.Navigate("file://" + path))
}

// checkReservoir is what the report and the page must both do with examples/reservoir.csv.
func (b *browser) checkReservoir() {
	b.t.Helper()
	const rows = "[aria-label='Flows and duals'] tbody tr"
	b.sees("h1", "Optimal")
	b.sees(".figures", "Objective 394.2")
	b.counts(".node", 6)
	b.counts(".arc", 12)
	b.counts(".arc.saturated", 2)
	b.sees(".arc.saturated", "110 of 110")
	b.sees(rows, "1 store over spring lake spring lake summer 110 saturated 0 110 0.95 0 -6.08")

	b.press(".choices button", "Saturated")
	b.counts(rows, 2)
	b.press(".choices button", "All")
	b.search("TOWN canal")
	b.counts(rows, 3)
	b.press("th button", "Flow")
	b.sees(rows+":first-child", "canal in summer")
	b.press("th button", "Flow")
	b.sees(rows+":first-child", "canal in autumn")
	b.press(".node", "lake summer")
	b.counts(rows, 4)
	b.search("nowhere")
	b.sees(".empty", "No arcs match")
	b.search("town")
	b.press(".choices button", "Duals")
	b.sees(rows, "town summer -9 63 0 demand 63")
	b.counts(rows, 3)
	b.search("")
	b.press(".choices button", "Flows")
	b.counts(rows, 12)
}

func TestReport(t *testing.T) {
	b := newBrowser(t)
	b.openReport("solve", example(t, "reservoir.csv"))
	b.checkReservoir()
	b.checkLook("report")

	b.openReport("solve", example(t, "heatwave.csv"))
	b.sees("h1", "Infeasible")
	b.sees(".notice", "town summer")
	b.sees(".node.marked", "town summer")
	b.sees("tr.marked", "wells in summer")
	b.checkLook("infeasible")

	b.openReport("solve", example(t, "heatwave.csv"), "--relax")
	b.sees("h1", "Relaxed")
	b.sees(".notice", "The network as given is infeasible")
	b.checkLook("relaxed")

	b.openReport("solve", example(t, "arbitrage.csv"))
	b.sees("h1", "Unbounded")
	b.sees(".arc.marked", "EUR → JPY")

	short := writeFile(t, filepath.Join(t.TempDir(), "short.csv"), "from,to,cost\na,b,1\n\nnode,supply\na,1.25\nb,-1.251\n")
	b.openReport("solve", short, "--tolerance", "0.01")
	b.sees(".notice", "The flows miss the balances by 0.001 in all")

	dense := filepath.Join(t.TempDir(), "dense.gfn")
	gainflow(t, "generate", "dense", "--sources", "400", "--sinks", "400", "--output", dense)
	b.openReport("solve", dense)
	b.sees(".notice", "of the 160,400 arcs: all that are not idle")
	b.press(".pager button", "Next")
	b.sees(".pager", "26–50 of")

	b.openReport("solve", dense, "--time-limit", "1ns")
	b.sees("h1", "Stopped")
}

func (b *browser) showReport(title string, m *format.Model) {
	b.t.Helper()
	sol, err := solver.Solve(b.t.Context(), m.Network, solver.Options{})
	if err != nil {
		b.t.Fatal(err)
	}
	var page strings.Builder
	if err := (web.Report{Title: title}).Write(b.t.Context(), &page, m, sol); err != nil {
		b.t.Fatal(err)
	}
	b.do(chromedp.Navigate("file://" + writeFile(b.t, filepath.Join(b.t.TempDir(), "report.html"), page.String())))
	b.sees("h1", title)
}

func TestReportShowsNamesAsText(t *testing.T) {
	b := newBrowser(t)
	m, err := format.Read(t.Context(), strings.NewReader(markupModel()), "model.csv", format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	b.showReport(markup, m)
	b.sees("td", markup+"a")
	b.sees(".node title", markup)
	b.counts(".injected", 0)
	b.checkLook("markup")
}

// The random networks have loops, parallel arcs, cycles, and ends that are outside.
func TestNothingInADrawingOverlaps(t *testing.T) {
	b := newBrowser(t)
	drawn := 0
	for i, family := range randnet.Families() {
		b.showReport(family.Name, &format.Model{Network: family.Case(uint64(i)).Net})
		b.until(`!/NaN|Infinity|undefined/.test(document.querySelector("main").innerText + (document.querySelector(".drawing")?.innerHTML ?? ""))`)
		b.until(`[...document.querySelectorAll(".node rect, .arc text")].map((e) => e.getBBox()).filter((r) => r.width).every((r, i, all) =>
			all.slice(0, i).every((s) => r.x >= s.x + s.width || s.x >= r.x + r.width || r.y >= s.y + s.height || s.y >= r.y + r.height))`)
		if drawn += run(b, chromedp.Evaluate[int](`document.querySelectorAll(".drawing").length`)); i%7 == 0 {
			b.checkLook(fmt.Sprint("drawing-", i))
		}
	}
	if drawn < 10 {
		t.Errorf("only %d networks were drawn", drawn)
	}
}
