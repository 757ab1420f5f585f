package heading

import "slices"

// OfArcs returns the meaning of a heading in a table of arcs.
func OfArcs(heading string) Meaning {
	p := parse(heading)
	m := p.ofArcs()
	if p.has(party) {
		m.Tier = Tier(p.grade[party])
	}
	if m.Role == Gain || m.Role == Loss || m.Role == None {
		m.Divisor = p.divisor()
	}
	return m
}

func (p *phrase) ofArcs() Meaning {
	if m, found := p.letter(); found {
		return m
	}
	figure := p.has(cost, profit, capacity, gain, loss, supply, demand, distance, weight, most, least, limit)
	switch {
	case figure && p.isAttribute():
		return Meaning{Fit: Unrelated}
	case p.has(cost, profit):
		return p.price()
	case p.has(loss, gain):
		return p.gain()
	case p.has(capacity, most, least, limit):
		return p.bound()
	case p.has(supply, demand):
		return p.ofEnds()
	case p.has(take) && p.only(take):
		return p.fit(Take, 0, take)
	case p.has(distance, weight):
		return p.standIn()
	case p.has(origin) != p.has(destination) && !p.has(money, measure, fraction):
		return p.end()
	}
	if m, found := p.arcName(); found {
		return m
	}
	return p.hint()
}

// letter knows the symbols of textbooks, which mean something only by themselves.
func (p *phrase) letter() (Meaning, bool) {
	for _, l := range [...]struct {
		text  string
		role  Role
		grade int
	}{{"i", From, 10}, {"u", From, 11}, {"j", To, 10}, {"v", To, 11}, {"c", Cost, 8}, {"low", Lower, 5}, {"l", Lower, 6}} {
		if p.is(l.text) {
			return Meaning{Role: l.role, Fit: Plain, Rank: 4 * l.grade}, true
		}
	}
	return Meaning{}, false
}

// price ranks by the word before the fit, so that any cost beats a distance.
func (p *phrase) price() Meaning {
	role, c := Cost, cost
	if !p.has(cost) {
		role, c = Profit, profit
	}
	grade := p.grade[c]
	m := Meaning{Role: role, Fit: Plain, Rank: 4 * grade, Charge: role == Cost && grade == chargeGrade, Weak: grade >= priceGrade}
	switch {
	case p.twisted(), p.perLength, p.has(total) && !p.perUnit && !p.says("unit"), p.has(cost) && p.has(profit), p.has(fraction) && grade > 0,
		p.has(capacity, gain, loss, most, least, limit, factor, physical):
		m.Fit, m.Charge = Doubtful, m.Charge && !p.has(total, past)
	case !p.only(c, arc, rate) || p.count[c] > 1:
		m.Fit, m.Rank = Loose, m.Rank+2
	case p.units > 0 && !p.perUnit: // beside "Cost per ton", a bare "Cost" may well be the total
		m.Rank++
	}
	return m
}

func (p *phrase) standIn() Meaning {
	c, grade := distance, distanceGrade+p.grade[distance]
	if !p.has(distance) {
		c, grade = weight, weightGrade
	}
	m := Meaning{Role: Cost, Fit: Plain, Rank: 4*grade + min(p.units, 1), StandIn: true}
	switch {
	case p.twisted() || p.has(origin, destination, topic) && !p.says("travel", "driving", "drive"):
		return Meaning{Fit: Unrelated}
	case c == weight && (p.has(measure) || !p.only(c, arc)): // of the goods
		return Meaning{}
	case !p.only(c, arc):
		m.Fit, m.Rank = Loose, 4*(distanceGrade+4)
	}
	return m
}

func (p *phrase) gain() Meaning {
	role, c := Gain, gain
	if p.has(loss) {
		role, c = Loss, loss
	}
	m := p.fit(role, p.grade[c], c, fraction, rate, factor, arc)
	absolute := role == Loss && p.has(measure, money) && !p.perUnit && !p.has(fraction)
	switch {
	case p.has(physical) && p.has(fraction) && !p.says("pressure", "voltage", "elevation"):
		return doubt(role)
	case p.has(physical) || p.says("head"):
		return Meaning{Fit: Unrelated}
	case p.twisted(), p.perLength, absolute, p.has(capacity, most, least, limit), p.has(loss) && p.has(gain) && !p.says("multiplier"),
		m.Fit == Loose && p.says("fuel", "after"):
		return doubt(role)
	}
	m.Share = p.says("efficiency", "efficiencies", "eff", "wirkungsgrad", "yield", "yields") && !p.perUnit && !p.has(measure)
	m.Weak = p.has(gain) && p.grade[gain] > 0
	if role == Loss {
		m.Share = p.has(factor, gain)
	}
	return m
}

func (p *phrase) bound() Meaning {
	role, grade := Capacity, 0
	switch {
	case p.has(least):
		role = Lower
		if !p.has(capacity, flow, limit) {
			grade = p.grade[least]
		}
	case p.has(capacity):
		grade = p.grade[capacity]
	case !p.has(most):
		grade = 4
	case !p.has(flow, limit):
		grade = p.grade[most]
	}
	known := []class{capacity, most, least, limit, flow, amount, arc, rate, total}
	m := p.fit(role, grade, known...)
	ofNode := p.has(origin, destination, party, node, place, supply, demand) && !p.says("available", "required")
	switch {
	case p.has(physical, distance, length) && p.has(capacity, flow, amount):
		return doubt(role)
	case p.has(physical, distance, length),
		!p.has(capacity, flow) && p.has(topic) && !p.says("trips", "product", "material", "service", "count", "traffic", "level", "staff"):
		return Meaning{Fit: Unrelated}
	case p.has(supply, demand) && ofNode:
		return p.ofEnds()
	case p.twisted(), p.has(fraction, factor, weight), p.has(most) && p.has(least), ofNode, p.says("vehicle", "0"),
		p.has(capacity) && p.outside > 1 && p.words[0].class == measure && !p.words[0].isSymbol(), // "Truck capacity"
		!p.has(capacity, flow, amount, measure) && (!p.only(append(known, mayLimit, mayOblige, supply, demand)...) || p.has(period)),
		p.is("bound"), p.is("bounds"):
		return Meaning{Role: role, Fit: Doubtful, Charge: p.says("reverse", "backward")}
	}
	return m
}

// isSymbol tells "MW" from "truck".
func (w word) isSymbol() bool { return len(w.text) <= 3 }

// ofEnds is a figure of an arc's tail or head, in a table that has everything.
func (p *phrase) ofEnds() Meaning {
	m := p.quantity()
	if p.has(supply) && p.grade[supply] > 0 || p.has(demand) && p.grade[demand] > 0 {
		if p.elsewhere() || m.Fit == Unrelated {
			return Meaning{Fit: Unrelated}
		}
		if m.Weak && p.has(demand) && !p.has(most, least, limit) {
			return Meaning{}
		} else if p.has(demand) && !p.has(most, limit) {
			return doubt(Lower)
		}
		return doubt(Capacity)
	}
	return m
}

// end ranks "From" before "From ID", that before "From plant", and that before "Origin zip".
func (p *phrase) end() Meaning {
	role, c := From, origin
	if p.has(destination) {
		role, c = To, destination
	}
	m := Meaning{Role: role, Fit: Plain, Rank: 4 * p.grade[c]}
	switch {
	case p.has(physical, length, flow, amount, past), p.says("date", "timestamp", "valid", "effective", "today"), p.outside > 4:
		return Meaning{Fit: Unrelated}
	case p.has(topic, identity, period):
		m.Fit, m.Rank = Loose, m.Rank+3*looseRank
	case p.only(c):
	case p.only(c, node, label):
		m.Rank++
	case p.only(c, node, label, place, party):
		m.Rank += looseRank / 2
	default:
		m.Fit, m.Rank = Loose, m.Rank+looseRank
	}
	return m
}

// arcName is strict, since a name adds a column to the results and ties scenarios to arcs.
func (p *phrase) arcName() (Meaning, bool) {
	var key string
	for _, w := range p.words[:min(p.outside, 3)] {
		key += w.text
	}
	rank := slices.Index([]string{"label", "arc", "edge", "link", "route", "lane", "arcid", "edgeid", "linkid", "id"}, key) + 1
	return Meaning{Role: Name, Fit: Plain, Rank: rank}, rank > 0 || slices.Contains([]string{"name", "arcname", "edgename", "linkname"}, key)
}

// hint is the meaning of a heading with no word for a role. Its units may still give one away.
func (p *phrase) hint() Meaning {
	switch {
	case p.has(factor) && p.only(factor):
		return p.fit(Gain, 4, factor)
	case p.has(money) && p.perLength:
		return doubt(Cost)
	case p.perUnit && p.only(rate, arc) && (p.has(money) || p.has(rate) && !p.has(measure)),
		p.has(money, rate) && p.has(money) && p.only(rate):
		return Meaning{Role: Cost, Fit: Plain, Rank: 4 * moneyGrade, Charge: true}
	case p.has(money) && p.perUnit && p.only(rate, unknown, arc): // "Haul $/t"
		return Meaning{Role: Cost, Fit: Loose, Rank: 4*moneyGrade + 2, Charge: true}
	case p.has(length) && p.only() && !p.perUnit:
		return Meaning{Role: Cost, Fit: Plain, Rank: 4 * (distanceGrade + 5), StandIn: true}
	case p.has(money) && !p.has(past, total, identity, twist, report), p.has(mayCost) && !p.elsewhere():
		return Meaning{Role: Cost, Fit: Doubtful, Charge: p.perUnit || p.says("tax", "levy", "commission", "discount", "rebate", "subsidy")}
	case p.elsewhere() || p.has(twist, total):
	case p.has(mayGain, fraction, factor):
		return doubt(Gain)
	case p.has(mayOblige):
		return doubt(Lower)
	case p.has(mayLimit):
		return doubt(Capacity)
	case p.has(rate) && p.perUnit && !p.has(flow, measure): // "Rail rate per t"
		return doubt(Cost)
	case p.has(rate) && !p.has(flow, measure):
		return doubt(Gain)
	case p.has(amount, measure, rate) && (!p.has(flow) || p.has(rate)) && !p.says("ship"):
		return doubt(Capacity)
	case p.says("ship", "unit", "units") && p.only():
		return Meaning{Fit: Unrelated}
	}
	return p.rest()
}

// OfMatrix returns what a title says that the cells of a matrix hold. A title is prose, so only its roles count.
// The fit is Unrelated for a matrix of flows.
func OfMatrix(title string) Meaning {
	p := parse(title)
	m := p.ofArcs()
	switch {
	case m.Role >= Cost && m.Role <= Loss && m.Fits():
	case p.has(cost, profit) && (p.perLength || p.has(twist, past) || p.says("reduced") || p.has(cost) && p.has(profit)):
		m = doubt(Cost)
	case p.has(cost):
		m = Meaning{Role: Cost, Fit: Loose}
	case p.has(profit):
		m = Meaning{Role: Profit, Fit: Loose}
	case p.has(flow, report) || p.says("ship", "plan", "assignment", "assignments", "allocation") && p.outside <= 3:
		return Meaning{Fit: Unrelated}
	case p.has(distance) || p.says("time", "times", "hours", "minutes", "days"):
		m = Meaning{Role: Cost, Fit: Loose, StandIn: true}
	case m.Fit != Doubtful || !p.has(capacity, gain, loss, most, least, fraction):
		return Meaning{}
	}
	m.Divisor = p.divisor()
	return m
}

// Ends lists the ends that the corner of a matrix names, in order: To and then From for "To \ From".
func Ends(corner string) (ends []Role) {
	for _, w := range split(corner) {
		switch {
		case w.class == origin, w.class == party && Tier(w.grade) == Producer:
			ends = append(ends, From)
		case w.class == destination, w.class == party && Tier(w.grade) == Consumer:
			ends = append(ends, To)
		}
	}
	return ends
}
