package cli

import (
	"bytes"
	"strings"
	"testing"
)

func TestGenerateFlags(t *testing.T) {
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{"netgen", 0, "p min 2000 13000\n"},
		{"netgen --nodes 100", 0, "p min 100 650\n"},
		{"gnetgen --preset g7", 0, "p gmin 1000 6000\n"},
		{"gnetgen --arcs 7000 --preset G7 --gain 0.97", 0, "p gmin 1000 7000\n"},
		{"gnetgen --preset G1 --cost -7", 0, " 0 inf -7 "},
		{"magen --sources 30 --sinks 60", 0, "p gmin 90 960\n"},
		{"dense --sources 3 --sinks 4 --seed 9", 0, "p gmin 7 15\n"},
		{"dense --sources 3 --sinks 4 --format mps", 0, "ENDATA"},
		{"", 2, "name a generator"},
		{"gnetgen --preset G0", 2, "use one of G1, "},
		{"gnetgen --gain 2:1", 2, "the gain range from 2 to 1 is empty"},
		{"magen --cost 1.5:3", 2, "1.5 is not a whole number"},
		{"netgen --nodes -5", 2, "nodes must be from 2"},
		{"dense --sources 1000000 --sinks 1000000", 2, "sources times sinks must be"},
	} {
		var out bytes.Buffer
		code := Main(strings.Fields("generate "+c.args), nil, &out, &out)
		if code != c.code || !strings.Contains(out.String(), c.want) {
			t.Errorf("generate %s: exit %d and %.200q, want %d and %q", c.args, code, &out, c.code, c.want)
		}
	}
}
