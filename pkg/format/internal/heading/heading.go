// Package heading says what the heading of a column means.
//
// A heading is read as words, in any order and style. One word names the role, qualifiers such as "min" and "percent"
// change it, and units do not. Other words make the fit loose, or put it in doubt. Which column gets a role is left to
// the caller, who sees all the headings and what is under them.
package heading

import "math"

// Role is what a column holds.
type Role uint8

// The roles from Cost on hold numbers.
const (
	None Role = iota
	Name
	From
	To
	Relation
	Cost
	Profit
	Capacity
	Lower
	Gain
	Loss
	Take
	Supply
	Demand
	AtMost
	AtLeast
	MaxSupply
	MinSupply
	MaxDemand
	MinDemand
	Throughput
	NumRoles
)

// String returns the role's name, as the user gives it.
func (r Role) String() string {
	return [NumRoles]string{
		"ignore", "name", "from", "to", "relation", "cost", "profit", "capacity", "lower", "gain", "loss", "take", "supply", "demand",
		"at_most", "at_least", "max_supply", "min_supply", "max_demand", "min_demand", "throughput",
	}[r]
}

// Fit is how well a heading is understood.
type Fit uint8

const (
	// Unknown has no word that says anything.
	Unknown Fit = iota
	// Unrelated is about something that is no part of a model, such as a latitude.
	Unrelated
	// Doubtful may bear on the role, but cannot be read as it without the user's word: "Cost per km".
	Doubtful
	// Loose names the role among words that are not known: "Pipeline capacity".
	Loose
	// Plain names the role, with nothing else but qualifiers and units.
	Plain
)

// Tier places a party in a chain of supply.
type Tier uint8

// The tiers, of which 0 is none.
const (
	Producer Tier = iota + 1
	Middle
	Consumer
)

// Meaning is what a heading says by itself.
type Meaning struct {
	Role Role
	Fit  Fit
	// Rank orders the headings that fit one role. The lowest is the best, and equal ones are equally likely.
	Rank int
	// Divisor is 100 for a gain or a loss in per cent, and 0 if the heading does not say.
	Divisor float64
	// Tier is set if the heading names a party, such as a plant.
	Tier Tier
	// StandIn marks a distance or a weight, which is the cost only where no column holds money.
	StandIn bool
	// Charge marks a cost, such as a toll, that may have to be added to another.
	Charge bool
	// Weak marks a word that has other meanings too: "revenue", "load".
	Weak bool
	// Bare marks a quantity that does not say whether it is supplied or demanded: "Amount".
	Bare bool
	// Optional marks a supply that need not all be used: "Stock", "Tons available".
	Optional bool
	// Share marks a gain that is seldom above 1, and a loss that may be written as what is left.
	Share bool
}

// Fits reports whether a column can be read by its heading alone.
func (m Meaning) Fits() bool { return m.Fit >= Loose }

// phrase is a heading's words, counted by class.
type phrase struct {
	words []word
	// count leaves out what follows "per", and what brackets hold but for qualifiers, units and a lone role.
	count [numClasses]int
	grade [numClasses]int
	// outside counts the words that are not in brackets, and units those of them that are units.
	outside, units int
	// perLength and perUnit say what the figure is measured by.
	perLength, perUnit bool
}

func parse(heading string) *phrase {
	p := &phrase{words: split(heading)}
	named := false
	for _, w := range p.words {
		named = named || (!w.bracketed && (w.class > unknown && w.class <= amount || w.class == most || w.class == least))
	}
	divided, divisor := false, false // "per" has been seen, and its word has not
	for i, w := range p.words {
		if !w.bracketed {
			p.outside++
		}
		if w.text == "lb" && i > 0 && (w.bracketed || p.words[i-1].text == "in" || p.has(capacity, cost, profit, weight, most, least)) {
			w.class = measure // pounds, and no lower bound
		}
		isUnit := w.class >= per && w.class <= filler
		if isUnit && !w.bracketed && w.class != filler {
			p.units++
		}
		switch {
		case w.class == per:
			divided, divisor = true, true
		case divided && (w.class == length || w.class == distance):
			p.perLength, divisor = true, false
		case divisor && w.class == numeral:
		case divisor && !isAlternative(w):
			p.perUnit, divisor = true, false
		case w.bracketed && !countsInBrackets(w.class, named):
		default:
			divisor = false
			p.add(w.entry)
		}
	}
	return p
}

// isAlternative reports whether a stroke before the word means "or", as in "Supply/Demand".
func isAlternative(w word) bool {
	switch w.class {
	case origin, destination, supply, demand, cost, profit, gain, loss, most:
		return w.text != "head" && w.text != "load" && w.text != "order"
	}
	return false
}

// countsInBrackets is false for a remark, as in "Cost (incl. tolls)". Named says that a role stands outside.
func countsInBrackets(c class, named bool) bool {
	return c != unknown && c != numeral && (c != period || !named) && (!named || (c >= most && c <= filler))
}

func (p *phrase) add(e entry) {
	if p.count[e.class] == 0 || int(e.grade) < p.grade[e.class] {
		p.grade[e.class] = int(e.grade)
	}
	p.count[e.class]++
}

func (p *phrase) has(classes ...class) bool {
	for _, c := range classes {
		if p.count[c] > 0 {
			return true
		}
	}
	return false
}

// only reports whether every word is a unit or is of these classes.
func (p *phrase) only(classes ...class) bool {
	rest := p.count
	for _, c := range classes {
		rest[c] = 0
	}
	for c, n := range rest {
		if n > 0 && (class(c) < plus || class(c) > filler || class(c) == numeral) {
			return false
		}
	}
	return true
}

func (p *phrase) says(texts ...string) bool {
	for _, w := range p.words {
		for _, text := range texts {
			if w.text == text {
				return true
			}
		}
	}
	return false
}

// is reports whether the heading is this one word, but for what is in brackets.
func (p *phrase) is(text string) bool { return p.outside == 1 && p.words[0].text == text }

// twisted reports whether a word makes the figure something else than its role.
func (p *phrase) twisted() bool { return p.has(twist, past, report) }

func (p *phrase) divisor() float64 {
	if !p.has(fraction) {
		return 0
	}
	return math.Pow10(p.grade[fraction])
}

// looseRank puts every loose heading after every plain one.
const looseRank = 1000

// fit gives a role to a heading whose other words should be of these classes.
// Of two that are otherwise alike, one without units comes first.
func (p *phrase) fit(role Role, grade int, classes ...class) Meaning {
	if p.only(classes...) {
		return Meaning{Role: role, Fit: Plain, Rank: 4*grade + min(p.units, 1)}
	}
	return Meaning{Role: role, Fit: Loose, Rank: looseRank + 4*grade}
}

func doubt(role Role) Meaning { return Meaning{Role: role, Fit: Doubtful} }

// rest is the meaning of a heading that names no role.
func (p *phrase) rest() Meaning {
	if p.has(topic, physical, identity, report, past, twist, total, period, flow, label, place, party, node, arc, length, distance, weight) {
		return Meaning{Fit: Unrelated}
	}
	return Meaning{}
}

// isAttribute reports whether a heading with a role is about something of that role's, which its last word then says:
// "Cost centre", unlike "Cost by class".
func (p *phrase) isAttribute() bool {
	last := p.words[max(p.outside, 1)-1]
	return p.says("reduced", "shadow", "dual") ||
		(last.class == identity || last.class == label && last.text != "index") && !p.says("by", "per", "in", "for")
}

// elsewhere reports whether a heading with no role is about something else, whatever its qualifiers and units.
func (p *phrase) elsewhere() bool { return p.has(topic, physical, identity, report, past, label) }

// IsUnit reports whether a cell could stand in a row of units: "$/t", "[MW]", "max".
func IsUnit(cell string) bool {
	if cell != "" && (cell[0] == '(' || cell[0] == '[') {
		return true
	}
	p := parse(cell)
	return p.only(most, least, fraction, numeral, label, node, place, factor) || p.has(money) || p.perUnit || p.says("text")
}

// IsTotal reports whether a label is that of a sum: "Total", "Grand total:", "Total cost".
func IsTotal(cell string) bool {
	p := parse(cell)
	return p.has(total) && p.outside <= 4 || p.says("objective") || p.has(most, least, report) && p.has(cost, profit)
}

// IsReport reports whether a title is that of results, or of records.
func IsReport(title string) bool { return parse(title).has(report) }

// IsFlow reports whether a label is that of what a plan sends: "Shipped", "Units received".
func IsFlow(label string) bool {
	p := parse(label)
	return (p.has(flow) || p.says("used", "supplied")) && p.only(flow, amount, total, twist, report) && !p.has(money)
}

// IsNumbered reports whether a label ends as one of a series does: "Demand 3", "Supply B".
func IsNumbered(label string) bool {
	words := split(label)
	if len(words) < 2 {
		return false
	}
	last := words[len(words)-1]
	return !last.bracketed && (last.class == numeral && len(last.text) < len("2000") || len(last.text) == 1 && last.class != measure)
}

// IsSwitch reports whether a column may close arcs or make them two-way.
func IsSwitch(heading string) bool {
	p := parse(heading)
	return p.outside <= 2 &&
		p.says("active", "enabled", "open", "closed", "blocked", "bidirectional", "undirected", "reversible", "oneway", "way", "ways")
}
