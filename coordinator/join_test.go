package coordinator

import (
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/client"
)

func TestExactlyOneFounds(t *testing.T) {
	// Each node has a letter for its id, and the list of those that it joins. The founder follows.
	for lists, want := range map[string]string{
		"a:abc b:abc c:abc":             "a",
		"a:cde b:cde c:cde d:cde e:cde": "c", // more replicas than founders
		"a:bc b:ac c:ab":                "a", // each lists the others
		"a:b b:b":                       "b",
		"a:bc b:cd c:bd d:bc":           "b",
	} {
		asked := map[string][]string{}
		for node := range strings.FieldsSeq(lists) {
			asked[node[:1]] = strings.Split(node[2:], "")
		}
		var founders []string
		for self, list := range asked {
			var answers []*client.Discovery
			for _, other := range list {
				answers = append(answers, &client.Discovery{Node: other, Asked: asked[other]})
			}
			if founds(self, answers) {
				founders = append(founders, self)
			}
		}
		if !slices.Equal(founders, []string{want}) {
			t.Errorf("%s: %v found a cluster", lists, founders)
		}
	}
}
