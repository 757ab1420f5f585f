package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// ignore is the role of a column that is left out.
const ignore = "ignore"

// Roles lists what a column can be in a table of "arcs" or "nodes", and what a "matrix" or a "sheet" can be.
func Roles(ofTable string) []string {
	const gains = " gain gain_percent gain_fraction loss loss_percent loss_fraction "
	const amounts = " supply demand min_supply max_supply min_demand max_demand "
	switch ofTable {
	case "arcs":
		return strings.Fields("from to cost profit capacity lower" + gains + "take name" + amounts + ignore)
	case "nodes":
		return strings.Fields("node" + amounts + "at_most at_least relation capacity throughput node_cost " + ignore)
	case "matrix":
		return strings.Fields("cost profit capacity lower" + gains + ignore)
	}
	return []string{ignore}
}

// RoleOf says what a heading means by itself in a table of "arcs" or "nodes": one of Roles, or "" if that is not certain.
// A gain or a loss may be in per cent.
func RoleOf(ofTable, written string) (role string, percent bool) {
	k := ofArcs
	if ofTable == ofNodes.String() {
		k = ofNodes
	}
	m := k.meaning(written)
	if !m.Fits() || m.Divisor > 100 || (k == ofArcs && m.Role >= heading.Supply) {
		return "", false
	}
	return k.roleName(m.Role), m.Divisor == 100
}

func (k kind) meaning(written string) heading.Meaning {
	if k == ofNodes {
		return heading.OfNodes(written)
	}
	return heading.OfArcs(written)
}

func (k kind) roleName(role heading.Role) string {
	switch {
	case k == ofNodes && role == heading.Name:
		return "node"
	case k == ofNodes && role == heading.Cost:
		return "node_cost"
	}
	return role.String()
}

// choice is the user's word on what a column is.
type choice struct {
	role string
	// target is a heading, a title, a sheet's name, or a cell such as "@B1". Costs that are to be added have a + between.
	target string
	used   bool
}

// Choices say which column is what.
type Choices struct {
	list []*choice
	// lenient leaves out whatever would be in doubt.
	lenient bool
}

// ParseChoices reads lines of ROLE=HEADING.
func ParseChoices(lines string) (*Choices, error) {
	all := &Choices{}
	for line := range strings.Lines(lines) {
		role, target, found := strings.Cut(line, "=")
		switch role, target = canonicalRole(role), oneLine(target); {
		case strings.TrimSpace(line) == "":
		case !found || target == "":
			return nil, fmt.Errorf("%s must be ROLE=HEADING, as in cost=Freight", text.Quote(strings.TrimSpace(line)))
		case role == "":
			arcs, nodes := Roles("arcs"), Roles("nodes")
			roles := slices.Concat(arcs, slices.DeleteFunc(nodes, func(role string) bool { return slices.Contains(arcs, role) }))
			return nil, fmt.Errorf("%s has an unknown role: use %s", text.Quote(strings.TrimSpace(line)), strings.Join(roles, ", "))
		case role == ignore && target == "*":
			all.lenient = true
		default:
			all.list = append(all.list, &choice{role: role, target: target})
		}
	}
	return all, nil
}

// Any reports whether a column is named.
func (all *Choices) Any() bool { return len(all.list) > 0 }

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

// canonicalRole also takes the plain headings of a role, such as "upper" and "source". It gives "" for anything else.
func canonicalRole(role string) string {
	for _, known := range append(Roles("arcs"), Roles("nodes")...) {
		if cells.Key(known) == cells.Key(role) {
			return known
		}
	}
	if cells.Key(role) == "id" {
		return "name"
	}
	for _, k := range [...]kind{ofArcs, ofNodes} {
		if m := k.meaning(role); m.Fit == heading.Plain && m.Divisor == 0 && !m.StandIn {
			return k.roleName(m.Role)
		}
	}
	return ""
}

// as returns what the choice makes of a column in a table of kind k, and false if such a table has no such role.
// The divisor is 0 if that is left to the heading.
func (c *choice) as(k kind) (role heading.Role, divisor float64, ok bool) {
	name := c.role
	if k == ofNodes && name == "name" {
		name = "node"
	}
	if !slices.Contains(Roles(k.String()), name) {
		return heading.None, 0, false
	}
	if rest, found := strings.CutSuffix(name, "_percent"); found {
		name, divisor = rest, 100
	} else if rest, found := strings.CutSuffix(name, "_fraction"); found {
		name, divisor = rest, 1
	}
	for k.roleName(role) != name {
		role++
	}
	return role, divisor, true
}

func sameText(a, b string) bool { return strings.EqualFold(oneLine(a), oneLine(b)) }

// find returns the places among the headings that the choice names. A heading need not be given with its units or
// punctuation, unless another is the same without them.
func (c *choice) find(headings []string, at func(int) spot) []int {
	found := findTarget(c.target, headings, at)
	if found != nil || c.role != "cost" {
		return found
	}
	for part := range strings.SplitSeq(c.target, "+") {
		more := findTarget(oneLine(part), headings, at)
		if more == nil {
			return nil
		}
		found = append(found, more...)
	}
	return found
}

func findTarget(target string, headings []string, at func(int) spot) (found []int) {
	for i, h := range headings {
		if sameText(h, target) || strings.HasPrefix(target, "@") && sameText(at(i).String(), target) {
			found = append(found, i)
		}
	}
	if key := cells.Key(target); found == nil && key != "" && !strings.ContainsAny(target, "@([+") {
		for i, h := range headings {
			if cells.Key(h) == key {
				found = append(found, i)
			}
		}
	}
	return found
}

// of returns the choice for each heading, or nil. The last that suits a table of kind k counts, but a cell beats a heading.
func (all *Choices) of(k kind, headings []string, at func(int) spot) []*choice {
	chosen := make([]*choice, len(headings))
	for _, byCell := range [...]bool{false, true} {
		for _, c := range all.list {
			if (c.target[0] == '@') != byCell {
				continue
			}
			if _, _, suits := c.as(k); suits {
				for _, i := range c.find(headings, at) {
					chosen[i] = c
				}
			}
		}
	}
	return chosen
}

// use marks the choices that suit a table of kind k and name one of its headings, whether or not a later one overrides them.
func (all *Choices) use(k kind, headings []string, at func(int) spot) {
	for _, c := range all.list {
		_, _, suits := c.as(k)
		c.used = c.used || suits && c.find(headings, at) != nil
	}
}

// flag writes a choice as a shell wants it.
func flag(role, target string) string {
	switch word := role + "=" + target; {
	case strings.ContainsAny(word, "$`\"\\!"):
		return "--column '" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	case strings.ContainsAny(word, " '()[]{}<>&|;*?#~%"):
		return `--column "` + word + `"`
	default:
		return "--column " + word
	}
}
