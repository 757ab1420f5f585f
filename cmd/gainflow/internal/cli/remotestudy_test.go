package cli_test

import (
	"os"
	"strings"
	"testing"
)

func TestAStudyOnAClusterMatchesALocalOne(t *testing.T) {
	d := newDesk(t)
	for name, content := range map[string]string{
		"changes.csv": "scenario,arc,cost,capacity\ndear,1,4,\ntight,*,,2\ndear,2,*2,\nsame,1,2,\n",
		"wrong.csv":   "scenario,arc,cost\nfine,1,4\nwrong,3,1\n",
		"watch.csv":   "arc,node\n1,\n,2\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const study = " models/=good.min --scenarios changes.csv --watch watch.csv --repeatable"
	const outputs = " -o DIR/rows.csv -o DIR/rows.html --solutions DIR/each --solution-format csv"
	for dir, command := range map[string]string{"local": "solve", "remote": "submit"} {
		d.run(0, command+study+strings.ReplaceAll(outputs, "DIR", dir), "3: 2 optimal, 1 infeasible")
	}
	for _, name := range []string{"rows.csv", "each/dear.csv", "each/same.nodes.csv"} {
		if local, remote := d.read("local/"+name), d.read("remote/"+name); local != remote {
			t.Errorf("%s is\n%s\nand through a cluster\n%s", name, local, remote)
		}
	}
	if lines := d.run(0, "submit --wait --json"+study, `{"scenario":"dear","status":"optimal","objective":20`); strings.Count(lines, "\n") != 3 {
		t.Errorf("--json prints %s", lines)
	}
	d.run(0, "result 2 --output rows.jsonl")
	d.run(1, "result 2 --solutions each", "--keep-solutions")
	d.run(0, "jobs", "3 of 3 scenarios")
	d.run(1, "submit models/=good.min --scenarios wrong.csv", "wrong.csv: line 3")
	d.run(2, "submit models/=good.min --watch watch.csv")
	d.run(2, "submit models/=good.min --keep-solutions")
}
