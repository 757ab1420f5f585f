package web_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
)

func TestThePageOffersTheReadersRoles(t *testing.T) {
	content, err := os.ReadFile(filepath.Join("assets", "columns.js"))
	if err != nil {
		t.Fatal(err)
	}
	script := string(content)
	for _, constant := range regexp.MustCompile(`const (\w+Roles) = "(.*)";`).FindAllStringSubmatch(script, -1) {
		script = strings.ReplaceAll(script, "${"+constant[1]+"}", constant[2])
	}
	for _, table := range []string{"arcs", "nodes", "matrix"} {
		if want := table + ": `" + strings.Join(format.Roles(table), " ") + "`"; !strings.Contains(script, want) {
			t.Errorf("columns.js lacks %s", want)
		}
	}
}

func (b *browser) readAs(column, role string) {
	b.t.Helper()
	b.until(`((e) => e && (e.value = %s) && e.dispatchEvent(new Event("change")))([...document.querySelectorAll("select")].find((e) => e.ariaLabel === %s))`,
		role, "Read "+column+" as")
}

func TestColumnsAreAskedForAndCorrected(t *testing.T) {
	b := newBrowser(t)
	server := testenv.Coordinator(t, testenv.Binary(t))
	const model = "from,to,Distance,Cost per ton,Rating <b>MW\nA,P,1,9,\nA,P,3,2,4\n\nnode,supply\nA,10\nP,-10\n"
	b.do(chromedp.Navigate("http://" + server.Address))
	b.sees(".empty", "No jobs yet")
	b.drop(writeFile(t, filepath.Join(t.TempDir(), "grid.csv"), model))
	b.sees(".questions", "Which column of grid.csv is what?")
	b.checkLook("columns-asked")
	b.readAs("Rating <b>MW", "capacity")
	b.press(".questions button", "Solve")
	b.press(".uploads a", "grid.csv")
	b.sees(".figures", "Objective 62")
	b.checkLook("columns-read")

	b.readAs("Distance", "cost")
	b.press(".columns button", "Solve again")
	b.sees(".figures", "Objective 10")
	b.until(`document.querySelector('[aria-label="Read Rating <b>MW as"]').value === "capacity"`)
}

func TestSolvingAgainReadsTheNumbersAsBefore(t *testing.T) {
	b := newBrowser(t)
	server := testenv.Coordinator(t, testenv.Binary(t))
	const model = "from;to;Distance;Cost per ton\nA;P;1.200;9\n\nnode;supply\nA;10\nP;-10\n"
	reply, err := http.Post("http://"+server.Address+"/v1/jobs?decimal=comma&name=grouped", "text/csv", strings.NewReader(model))
	if err != nil || reply.Body.Close() != nil {
		t.Fatal(err)
	}
	b.do(chromedp.Navigate("http://" + server.Address))
	b.press("a", "grouped")
	b.sees(".figures", "Objective 90")
	b.readAs("Distance", "cost")
	b.press(".columns button", "Solve again")
	b.sees(".figures", "Objective 12,000")
}
