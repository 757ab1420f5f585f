package change

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/pkg/format"
)

// role is the meaning of a column.
type role uint8

// The roles from cost on hold numbers, and those from supply on are a node's.
const (
	scenario role = iota
	arc
	node
	name // of an arc or a node
	from
	to
	piece
	label
	relation
	cost
	profit
	lower
	capacity
	gain
	loss
	take
	amplitude
	supply
	demand
	minSupply
	maxSupply
	minDemand
	maxDemand
	numRoles

	ignored
	meaningless
	partOfCost
)

// roleNames are those of --column, and the headings that always have that meaning.
var roleNames = [numRoles]string{
	"scenario", "arc", "node", "name", "from", "to", "k", "label", "relation",
	"cost", "profit", "lower", "capacity", "gain", "loss", "take",
	"amplitude", "supply", "demand", "min_supply", "max_supply", "min_demand", "max_demand",
}

// key reduces a heading to its letters and digits in lower case.
func key(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

func roleNamed(word string) role {
	if i := slices.IndexFunc(roleNames[:], func(name string) bool { return key(name) == key(word) }); i >= 0 {
		return role(i)
	}
	if word == "ignore" {
		return ignored
	}
	return meaningless
}

// headings gives the columns of a study's tables their meanings.
type headings struct {
	model *format.Model
	// chosen is ReadOptions.Columns.
	chosen string
}

// roleOf goes by the user's word, then by the model's own tables, then by the usual headings.
func (h headings) roleOf(heading string) (r role, percent bool) {
	inHundredths := strings.Contains(heading, "%")
	if strings.HasPrefix(heading, "#") {
		return ignored, false
	}
	leftover := meaningless
	for choice := range strings.Lines(h.chosen) {
		switch word, target, _ := strings.Cut(strings.TrimSpace(choice), "="); {
		case word == "ignore" && target == "*":
			leftover = ignored
		case strings.EqualFold(target, heading) && roleNamed(word) != meaningless:
			r = roleNamed(word)
			return r, inHundredths && (r == gain || r == loss)
		}
	}
	column := h.model.ColumnFor(heading)
	own := slices.Contains(h.model.Columns, column)
	r = roleNamed(heading)
	switch usual := h.usualRole(key(heading)); {
	case r <= name || (r < numRoles && (!own || column.Role == "ignore")):
		return r, inHundredths && (r == gain || r == loss)
	case usual == scenario || (usual != meaningless && (!own || column.Role == "ignore")):
		return usual, false
	case roleNamed(column.Role) != meaningless:
		if own && column.Role == "cost" && h.count("cost") > 1 && column.Table == "arcs" {
			return partOfCost, false
		}
		return roleNamed(column.Role), column.Percent
	case column.Role == "at_most" && h.count("demand") == 0:
		return maxSupply, false
	case column.Role == "at_least" && h.count("demand") == 0:
		return minSupply, false
	}
	return leftover, false
}

// count returns how many of the model's columns have a role.
func (h headings) count(role string) (n int) {
	for _, c := range h.model.Columns {
		if c.Role == role {
			n++
		}
	}
	return n
}

func (h headings) nodesHaveCapacities() bool {
	return slices.ContainsFunc(h.model.Columns, func(c format.Column) bool { return c.Table == "nodes" && c.Role == "capacity" })
}

// usualRole knows the headings that a model's tables do not.
func (h headings) usualRole(key string) role {
	switch key {
	case "scenarioname", "scenarioid", "scenarios":
		return scenario
	case "arcs":
		return arc
	case "nodes":
		return node
	case "key", "piece":
		return piece
	case "note", "notes", "comment", "comments", "description", "remark", "remarks", "unnamed0":
		return ignored
	}
	switch h.model.Format {
	case format.CALVIN:
		if i := slices.Index([]string{"i", "j", "link", "c", "a", "l", "u"}, key); i >= 0 {
			return [...]role{from, to, arc, cost, amplitude, lower, capacity}[i]
		}
	case format.MPS, format.LP:
		if i := slices.Index([]string{"column", "variable", "row", "constraint", "rhs", "objective"}, key); i >= 0 {
			return [...]role{arc, arc, node, node, supply, cost}[i]
		}
	}
	return meaningless
}

func (h headings) has(cells []string, wanted ...role) bool {
	const widest = 1024
	return len(cells) <= widest && slices.ContainsFunc(cells, func(heading string) bool {
		r, _ := h.roleOf(heading)
		return heading != "" && slices.Contains(wanted, r)
	})
}

// hasPlain reports whether a cell is a heading beyond doubt: one of the model's, or the name of a role.
func (h headings) hasPlain(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return roleNamed(cell) < numRoles || h.usualRole(key(cell)) < numRoles || slices.Contains(h.model.Columns, h.model.ColumnFor(cell))
	})
}

// layout places the columns under one header.
type layout struct {
	// column is -1 for a role that has none.
	column  [numRoles]int
	percent [numRoles]bool
	// values lists the roles that hold numbers, and addresses the columns that say what a row is about.
	values    []role
	addresses []int
	// unheaded lists the columns that have no heading, but for a first, in which programs number the rows.
	unheaded             []int
	ignored, meaningless []string
}

func (h headings) layout(all []string) (*layout, error) {
	l := &layout{}
	for r := range l.column {
		l.column[r] = -1
	}
	for c, heading := range all {
		switch r, percent := h.roleOf(heading); {
		case heading == "" && c > 0:
			l.unheaded = append(l.unheaded, c)
		case heading == "":
		case r == ignored:
			l.ignored = append(l.ignored, Quote(heading))
		case r == meaningless:
			l.meaningless = append(l.meaningless, heading)
		case r == partOfCost:
			return nil, fmt.Errorf(`the model adds %s to another column, and keeps only the sum: change that under "cost"`, Quote(heading))
		case l.column[r] >= 0:
			return nil, fmt.Errorf("the columns %s and %s mean the same: remove or rename one", Quote(all[l.column[r]]), Quote(heading))
		default:
			if l.column[r], l.percent[r] = c, percent; r >= cost {
				l.values = append(l.values, r)
			} else if r >= arc && r <= piece {
				l.addresses = append(l.addresses, c)
			}
		}
	}
	return l, nil
}

// address reads the cells that say what a row is about. What R and spreadsheets write for nothing is nothing, unless
// the model has that name.
func (l *layout) address(row *format.TableRow, names *Names) address {
	cell := func(r role) string {
		text := row.Text(l.column[r])
		if text == "NA" || text == "-" {
			if _, isNode := names.node(text); !isNode && len(names.named(nil, text)) == 0 {
				return ""
			}
		}
		return text
	}
	return address{cell(node), cell(arc), cell(name), cell(from), cell(to), cell(piece)}
}
