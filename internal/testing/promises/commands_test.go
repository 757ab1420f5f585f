package promises

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

var (
	subcommandLine = regexp.MustCompile(`(?m)^  ([a-z]+) `)
	flagLine       = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[a-z-]+)( \S+)?   +(.*)$`)
	// A default that is described in words is part of the text, and may be reworded.
	flagDefault = regexp.MustCompile(`\(default (["\[]\S*|[\d.]\S*|true)\)$`)
)

// offers lists a command's flags, with their short forms and defaults, and then the same for each command below it.
func offers(p program, command string) (all []string) {
	help := p.run("%s --help", command)
	all = append(all, "gainflow"+command)
	for _, flag := range flagLine.FindAllStringSubmatch(help, -1) {
		name := "gainflow" + command + " " + flag[2]
		all = append(all, fmt.Sprintf("%s, which takes a value: %t", name, flag[3] != ""))
		if flag[1] != "" {
			all = append(all, name+" is "+flag[1])
		}
		if usual := flagDefault.FindString(flag[4]); usual != "" {
			all = append(all, name+" "+usual)
		}
	}
	_, list, _ := strings.Cut(help, "Commands:\n")
	list, _, _ = strings.Cut(list, "\nFlags:")
	for _, below := range subcommandLine.FindAllStringSubmatch(list, -1) {
		all = append(all, offers(p, command+" "+below[1])...)
	}
	return all
}

func TestCommandsAndFlags(t *testing.T) {
	released, today := programs(t)
	offered := offers(released, "")
	if len(offered) < 300 {
		t.Fatalf("release 1's help was not understood: %q", offered)
	}
	wantKept(t, "the command line", offered, offers(today, ""))
}

// solves has each status, a relaxation, and each optional part of a solution.
var solves = []string{
	"reservoir.csv --time-phases", "reservoir.csv --nonzero", "heatwave.csv", "heatwave.csv --relax", "arbitrage.csv", "rows.lp",
	"machines.json", "currency.lp",
}

func TestWhatASolvePrintsAndWrites(t *testing.T) {
	released, today := programs(t)
	for _, solve := range solves {
		shapes := func(p program) []string {
			summary, code := p.try("solve " + solve + " --json --output out.json --output out.csv")
			all := append(facts(t, summary, true), fmt.Sprint("the exit code is ", code))
			all = append(all, facts(t, `{"solution":`+p.read("out.json")+"}", true)...)
			for _, table := range []string{"out.csv", "out.nodes.csv"} {
				headings, _, _ := strings.Cut(p.read(table), "\n")
				for heading := range strings.SplitSeq(strings.TrimSpace(headings), ",") {
					all = append(all, table+" has "+heading)
				}
			}
			return all
		}
		wantKept(t, "solve "+solve, shapes(released), shapes(today))
	}
}
