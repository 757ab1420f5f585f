package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// field is the meaning of a column.
type field uint8

// The fields from cost on hold numbers.
const (
	name field = iota
	from
	to
	relation
	cost
	profit
	capacity
	lower
	gain
	loss
	take
	supply
	demand
	atMost
	atLeast
	maxSupply
	minSupply
	maxDemand
	minDemand
	numFields
)

// synonyms lists the headings of a field, as cells.Key leaves them, each between spaces.
// A weak one counts only where no column has a strong one, and earlier weak ones come first.
type synonyms struct {
	field        field
	strong, weak string
}

func arcSynonyms() []synonyms {
	return []synonyms{
		{from, " from fromnode fromid fromname tail tailnode origin originnode sourcenode startnode ",
			" source src start orig sourceid sender supplier upstream node1 i u "},
		{to, " to tonode toid toname head headnode destination destinationnode dest targetnode endnode ",
			" target dst end sink targetid receiver customer downstream node2 j v "},
		{cost, " cost costs unitcost unitcosts costperunit costunit perunitcost arccost ",
			" shippingcost transportcost transportationcost variablecost marginalcost price unitprice weight distance length c "},
		{profit, " profit unitprofit profitperunit ", " revenue benefit "},
		{capacity, " capacity cap upper upperbound ub maxflow maximumflow maxcapacity upperlimit uppercapacity ",
			" max maximum atmost limit capacities u "},
		{lower, " lower lowerbound lb minflow minimumflow mincapacity lowerlimit lowercapacity ", " min minimum atleast low l "},
		{gain, " gain gains gainfactor multiplier efficiency ", " yield exchangerate conversionrate conversionfactor factor mult "},
		{loss, " loss losses lossrate lossfraction ", " "},
		{take, " take ", " "},
		{name, " name arcname edgename linkname ", " label arc edge link route lane arcid edgeid linkid id "},
	}
}

func nodeSynonyms() []synonyms {
	return []synonyms{
		{name, " node nodeid ", " nodename name id label vertex location site city place facility "},
		{supply, " supply supplies netsupply supplydemand ", " balance rhs b inflow available availability amount quantity "},
		{demand, " demand demands netdemand ", " requirement required need "},
		{atMost, " atmost ", " max maximum upper upperbound ub "},
		{atLeast, " atleast ", " min minimum lower lowerbound lb "},
		{maxSupply, " maxsupply supplymax maximumsupply supplyupper supplyatmost ", " "},
		{minSupply, " minsupply supplymin minimumsupply supplylower supplyatleast ", " "},
		{maxDemand, " maxdemand demandmax maximumdemand demandatmost ", " "},
		{minDemand, " mindemand demandmin minimumdemand demandatleast ", " "},
		{relation, " relation sense inequality operator ", " "},
	}
}

// header is a row of headings with their meanings.
type header struct {
	headings []string
	isArcs   bool
	// column places each field, at -1 if it is missing.
	column [numFields]int
	// clash is set if two columns mean the same.
	clash error
}

func (h *header) has(fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return h.column[f] >= 0 })
}

// parseHeader returns nil unless the headings are those of a table of arcs or of nodes.
func parseHeader(headings []string) *header {
	if h := matchHeader(headings, true); h.has(from) && h.has(to) {
		return h
	}
	if h := matchHeader(headings, false); h.has(name) && h.has(supply, demand, atMost, atLeast, maxSupply, minSupply, maxDemand, minDemand) {
		return h
	}
	return nil
}

func matchHeader(headings []string, isArcs bool) *header {
	h := &header{headings: slices.Clone(headings), isArcs: isArcs}
	for f := range h.column {
		h.column[f] = -1
	}
	keys := make([]string, len(headings))
	for c, heading := range headings {
		keys[c] = " " + cells.Key(heading) + " "
	}
	all := nodeSynonyms()
	if isArcs {
		all = arcSynonyms()
	}
	for _, s := range all {
		if s.field == profit && h.has(cost) && !h.isWeak(cost, keys) {
			s.weak = ""
		}
		h.match(s, keys)
	}
	// A distance stands in for the cost only where there is nothing better.
	if h.has(cost) && h.has(profit) && h.isWeak(cost, keys) {
		h.column[cost] = -1
	}
	return h
}

func (h *header) isWeak(f field, keys []string) bool {
	all := arcSynonyms()
	return strings.Contains(all[slices.IndexFunc(all, func(s synonyms) bool { return s.field == f })].weak, keys[h.column[f]])
}

func (h *header) match(s synonyms, keys []string) {
	best := -1
	for c, key := range keys {
		if h.headings[c] == "" || slices.Contains(h.column[:], c) {
			continue
		}
		rank := strings.Index(s.weak, key) + 1
		switch {
		case strings.Contains(s.strong, key):
			rank = 0
		case rank == 0:
			continue
		}
		if rank == best && h.clash == nil {
			h.clash = fmt.Errorf("the columns %s and %s mean the same: remove or rename one",
				text.Quote(h.headings[h.column[s.field]]), text.Quote(h.headings[c]))
		}
		if best < 0 || rank < best {
			best, h.column[s.field] = rank, c
		}
	}
}

// ignored lists the headings that have no meaning.
func (h *header) ignored() []string {
	var list []string
	for c, heading := range h.headings {
		if heading != "" && !slices.Contains(h.column[:], c) {
			list = append(list, text.Quote(heading))
		}
	}
	return list
}
