package browse_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/format"
)

// thirst has a scenario for each demand from 1 to 120, of which the last 20 cannot be met and the last 5 are not solved.
func thirst(t *testing.T) *browse.Study {
	t.Helper()
	const model = "name,from,to,cost,capacity\npipe,(outside),town,2,100\n\nnode,supply\ntown,-50\n"
	m, err := format.Read(t.Context(), strings.NewReader(model), "model", format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	table := bytes.NewBufferString("scenario,node,demand\n")
	for demand := range 120 {
		fmt.Fprintf(table, "Needs %d,town,%[1]d\n", demand+1)
	}
	var compiled, outcomes study.Buffer
	if _, err := study.Compile(t.Context(), &compiled, m, study.Tables{Changes: table, Watch: strings.NewReader("arc\npipe\n")}); err != nil {
		t.Fatal(err)
	}
	plan, err := study.OpenPlan(compiled.Reader(), compiled.Size())
	if err == nil {
		_, err = study.NewRunner(m.Network, study.Options{}).Run(t.Context(), plan, 0, 115, &outcomes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return browse.OpenStudy(m, study.Results{Plan: plan, Open: func() (io.ReadCloser, error) { return io.NopCloser(outcomes.Reader()), nil }})
}

func TestPagesOfScenarios(t *testing.T) {
	view := thirst(t)
	for want, q := range map[string]browse.Query{
		"115: 3 4":     {Show: browse.All, Offset: 2},
		"115: 100 99":  {Show: browse.All, Sort: "objective", Descending: true},
		"115: 100 101": {Show: browse.All, Sort: "0", Offset: 99},
		"15: 101 102":  {Show: browse.Troubled},
		"7: 11 110":    {Show: browse.All, Search: "needs 11"},
		"1: 11":        {Show: browse.All, Search: `"needs 11"`},
		"0:":           {Show: browse.Relaxed},
	} {
		q.Limit = 2
		page, err := view.Scenarios(t.Context(), q)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(page.Total, ":")
		for _, row := range page.Rows {
			got += strings.TrimPrefix(row.Name, "Needs")
		}
		if got != want {
			t.Errorf("%+v: got %s, want %s", q, got, want)
		}
	}
	if _, err := view.Scenarios(t.Context(), browse.Query{Show: browse.All, Sort: "1", Limit: 1}); !errors.Is(err, browse.ErrQuery) {
		t.Errorf("got %v", err)
	}
}

func TestHowAScenarioDiffers(t *testing.T) {
	view := thirst(t)
	d, err := view.Scenario(t.Context(), 59)
	if err != nil {
		t.Fatal(err)
	}
	c := d.Changes[0]
	if got := fmt.Sprintln(d.Name, d.Changed, c.Of, c.What, c.Base, c.Value, d.Watched, d.Moves); got != "Needs 60 1 town supply -50 -60 [60] [{pipe 50 60 20}]\n" {
		t.Errorf("got %s", got)
	}
	for _, index := range []int{-1, 117, 500} {
		if _, err := view.Scenario(t.Context(), index); !errors.Is(err, browse.ErrQuery) {
			t.Errorf("%d: got %v", index, err)
		}
	}
}

func TestAnExtractKeepsTheExtremes(t *testing.T) {
	extract, err := thirst(t).Extract(t.Context(), 4500)
	if err != nil {
		t.Fatal(err)
	}
	kept := map[int]bool{}
	for _, s := range extract.Scenarios {
		kept[s.Index+1] = true
	}
	if len(kept) > 50 || !kept[1] || !kept[12] || kept[50] || !kept[100] || !kept[115] || extract.Overview.Done != 115 {
		t.Errorf("got %v", kept)
	}
}
