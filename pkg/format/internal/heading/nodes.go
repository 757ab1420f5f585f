package heading

// OfNodes returns the meaning of a heading in a table of nodes.
func OfNodes(heading string) Meaning {
	p := parse(heading)
	m := p.ofNodes()
	switch {
	case p.has(party):
		m.Tier = Tier(p.grade[party])
	case p.has(origin) && !p.has(destination):
		m.Tier = Producer
	case p.has(destination) && !p.has(origin):
		m.Tier = Consumer
	}
	return m
}

func (p *phrase) ofNodes() Meaning {
	figure := p.has(cost, profit, capacity, gain, loss, supply, demand, most, least, limit, amount)
	switch {
	case p.is("b"):
		return Meaning{Role: Supply, Fit: Plain, Rank: 4 * 3}
	case p.has(relation) && p.only(relation):
		return Meaning{Role: Relation, Fit: Plain}
	case p.has(supply, demand) && (p.has(node, label) || p.says("point", "points", "site", "location", "centre", "center")) && p.units == 0 &&
		p.words[0].class != node && !p.has(cost, capacity):
		return Meaning{Role: Name, Fit: Loose, Rank: looseRank} // "Demand point", unlike "Node demand"
	case figure && (p.isAttribute() || p.has(physical) && !p.has(supply, demand, capacity, cost)):
		return Meaning{Fit: Unrelated}
	case p.has(profit) && p.grade[profit] >= priceGrade && !p.perUnit && !p.says("unit"): // what a shop takes in a year
		return Meaning{}
	case p.has(cost, profit) || p.has(money) && p.perUnit && !figure:
		return doubt(Cost)
	case p.has(gain, loss):
		return doubt(None)
	case p.has(supply, demand):
		return p.quantity()
	case p.has(capacity):
		return p.nodeCapacity()
	case p.has(most, least, limit):
		return p.nodeLimit()
	}
	if m, found := p.nodeName(); found {
		return m
	}
	return p.bareQuantity()
}

// quantity is the meaning of a heading with a word for a supply or a demand.
func (p *phrase) quantity() Meaning {
	c, certain := p.side()
	role, above, below := Supply, MaxSupply, MinSupply
	if c == demand {
		role, above, below = Demand, MaxDemand, MinDemand
	}
	switch {
	case p.has(least):
		role = below
	case p.has(most, limit, capacity):
		role = above
	}
	m := p.fit(role, p.grade[c], supply, demand, most, least, limit, capacity, amount, total, node, party, origin, destination)
	m.Weak = p.grade[c] >= tradeGrade
	m.Optional = p.says("stock", "inventory", "on_hand", "offered") || p.says("available", "availability") && p.outside > 1
	m.Bare = p.has(supply) && p.has(demand) && p.grade[supply] == p.grade[demand]
	fixed := p.count[twist] == 1 && p.says("fixed") && !p.has(past, report) // a fixed demand is a demand, unlike a fixed cost
	switch {
	case m.Weak && (p.elsewhere() || p.has(twist, factor, fraction)):
		return Meaning{Fit: Unrelated}
	case !certain, p.twisted() && !fixed, p.has(fraction, factor, mayGain, physical), p.has(most) && p.has(least), p.says("capita"),
		p.has(least) && p.says("lb"):
		return doubt(role)
	}
	return m
}

// side returns supply or demand, whichever a positive figure is.
func (p *phrase) side() (c class, certain bool) {
	var sides, signs []class
	for _, w := range p.words {
		switch {
		case (w.class == supply || w.class == demand) && (w.grade == 0 || p.grade[supply] == p.grade[demand]):
			sides = append(sides, w.class)
		case w.class == plus || w.class == minus:
			signs = append(signs, w.class)
		}
	}
	both := len(sides) == 2 && sides[0] != sides[1]
	switch {
	case both && len(signs) == 2 && signs[0] != signs[1]: // "Supply (-) / Demand (+)"
		if signs[0] == plus {
			return sides[0], true
		}
		return sides[1], true
	case !p.has(demand):
		return supply, true
	case !p.has(supply):
		return demand, true
	case both:
		return sides[0], len(signs) == 0 && (sides[0] == supply || p.says("minus", "less"))
	case p.grade[demand] < p.grade[supply]:
		return demand, p.grade[demand] == 0 || p.grade[supply] >= tradeGrade
	}
	return supply, p.grade[supply] == 0
}

func (p *phrase) nodeCapacity() Meaning {
	role := Capacity
	switch {
	case p.has(least):
		role = AtLeast
	case p.says("throughput", "handling"):
		role = Throughput
	}
	if p.twisted() || p.has(fraction, factor) {
		return doubt(role)
	}
	m := p.fit(role, p.grade[capacity], capacity, most, least, limit, total, party, node)
	m.Weak = true
	return m
}

func (p *phrase) nodeLimit() Meaning {
	role, c := AtMost, most
	if p.has(least) {
		role, c = AtLeast, least
	}
	grade := p.grade[c]
	if p.says("at_most", "at_least", "atmost", "atleast") {
		grade = -1
	}
	switch m := p.fit(role, grade+1, most, least, limit, amount, flow); {
	case p.elsewhere() || p.has(distance, length):
		return Meaning{Fit: Unrelated}
	case m.Fit != Plain || p.has(most) == p.has(least):
		return doubt(role)
	default:
		return m
	}
}

func (p *phrase) nodeName() (Meaning, bool) {
	m := Meaning{Role: Name, Fit: Plain}
	switch known := p.only(node, label, place, party, origin, destination); {
	case !p.has(node, label, place, party, origin, destination) || p.has(measure, money, fraction, physical, amount, flow) || p.outside > 3:
		return m, false
	case !known && p.has(identity, topic):
		return m, false
	case !known:
		m.Fit, m.Rank = Loose, looseRank
	case p.has(party, origin, destination):
		m.Rank = 40 + p.count[label]
	case p.has(place):
		m.Rank = 20 + 2*p.grade[place] + p.count[label]
	case p.has(node) && p.grade[node] > 0:
		m.Rank = 15
	case p.has(node) && p.says("name"):
		m.Rank = 1
	case p.has(node):
	case p.grade[label] > 2:
		m.Fit, m.Rank = Loose, 2*looseRank
	default:
		m.Rank = 10 + p.grade[label]
	}
	return m, true
}

// bareQuantity is the meaning of a heading that may hold a supply or a demand, but has no word for either.
func (p *phrase) bareQuantity() Meaning {
	switch {
	case p.elsewhere() || p.has(twist, fraction):
	case p.has(amount) && p.grade[amount] < 2 && p.only(amount):
		m := p.fit(Supply, 7+p.grade[amount], amount)
		m.Bare = true
		return m
	case p.has(flow) || p.has(total) && !p.has(amount, measure):
	case p.has(amount, measure) || p.says("units", "hours", "value"):
		return Meaning{Role: Supply, Fit: Doubtful, Bare: true}
	case p.has(mayLimit, mayOblige) || p.says("outflow"):
		return doubt(Supply)
	}
	return p.rest()
}

// SideOf returns Supply or Demand if the title of a table says which its figures are, and otherwise None.
// It is firm if it has the word itself, and not only that for a party.
func SideOf(title string) (side Role, firm bool) {
	p := parse(title)
	switch supplies, demands := p.has(supply, capacity), p.has(demand); {
	case p.twisted() || supplies && demands:
	case supplies:
		return Supply, true
	case demands:
		return Demand, true
	case p.count[party]+p.count[origin]+p.count[destination] != 1:
	case p.has(origin) || p.has(party) && Tier(p.grade[party]) == Producer:
		return Supply, false
	case p.has(destination) || Tier(p.grade[party]) == Consumer:
		return Demand, false
	}
	return None, false
}
