package format_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// The model that every sheet states. Each of its numbers changes the optimum, and each supply is a limit.
var (
	sheetSources, sheetSinks = []string{"Aspen", "Birch #2", "7"}, []string{"Port", "Quay 9", "Ridge"}
	sheetSupply, sheetDemand = []float64{40, 35, 30}, []float64{20, 30, 25}
	sheetRoutes              = []sheetRoute{
		{0, 0, 4.5, 15, 0, 0.9}, {0, 1, 6, math.Inf(1), 0, 1}, {0, 2, 9, 50, 4, 0.95}, {1, 0, 5, 60, 0, 0.8},
		{1, 1, 3.25, 20, 0, 0.75}, {2, 1, 8, math.Inf(1), 0, 0.85}, {2, 2, 2, 18, 0, 1},
	}
)

type sheetRoute struct {
	from, to                    int
	cost, capacity, lower, gain float64
}

// routesOf describes a network whatever the order of its nodes and arcs. A source's lower limit does not matter here.
func routesOf(net *network.Network) string {
	var lines []string
	for v, upper := range net.SupplyUpper {
		lines = append(lines, fmt.Sprint(net.NodeName(network.Node(v)), upper, upper == net.SupplyLower[v], net.SupplyLower[v] > 0))
	}
	for j := range net.Tail {
		a := net.Arc(j)
		lines = append(lines, fmt.Sprintf("%s>%s %.6g %.6g %.6g %.6g", net.NodeName(a.Tail), net.NodeName(a.Head), a.Cost, a.Upper, a.Lower, a.Gain))
	}
	slices.Sort(lines)
	return fmt.Sprint(net.Maximize, lines)
}

func sheetModel() *network.Network {
	net := &network.Network{}
	for i, name := range sheetSources {
		net.AddRangedNode(name, 0, sheetSupply[i])
	}
	for i, name := range sheetSinks {
		net.AddNode(name, -sheetDemand[i])
	}
	for _, r := range sheetRoutes {
		net.AddArc(network.NewArc(network.Node(r.from), network.Node(3+r.to), r.cost).WithBounds(r.lower, r.capacity).WithGain(r.gain))
	}
	return net
}

// planner writes the model in a manner of its own, and remembers what each heading meant.
type planner struct {
	*rand.Rand
	style int
	roles map[string]string
	// cryptic is set once a heading has been used that no reader could be sure of.
	cryptic bool
}

func (p *planner) pick(choices string) string {
	all := strings.Split(choices, "|")
	return all[p.IntN(len(all))]
}

// heading puts a word for a role together with a qualifier and a unit, in any order and style.
func (p *planner) heading(role, words, qualifiers, units string) string {
	word, qualifier, unit := p.pick(words), p.pick(qualifiers), p.pick(units)
	word, cryptic := strings.CutPrefix(word, "?")
	p.cryptic = p.cryptic || cryptic
	parts := []string{qualifier, word, unit}
	switch brackets := p.pick("()|[]"); p.IntN(4) {
	case 0:
		parts = []string{word, qualifier, unit}
	case 1:
		if inside := strings.Trim(qualifier+", "+unit, ", "); inside != "" && p.style < 3 {
			parts = []string{word, brackets[:1] + inside + brackets[1:]}
		}
	case 2:
		if unit != "" && p.style < 3 {
			parts[2] = brackets[:1] + unit + brackets[1:]
		}
	}
	all := strings.Fields(strings.Join(parts, " "))
	for i := range all {
		if letters := []rune(all[i]); p.style == 2 || p.style == 4 && i > 0 {
			all[i] = string(unicode.ToUpper(letters[0])) + string(letters[1:])
		}
	}
	written := strings.Join(all, [...]string{" ", " ", " ", "_", "", "-"}[p.style])
	if p.style == 1 {
		written = strings.ToUpper(written)
	}
	p.roles[written] = role
	return written
}

func figure(x, usual float64, blank string) string {
	if x == usual {
		return blank
	}
	return strconv.FormatFloat(x, 'g', 10, 64)
}

// term is a column of the arcs, or a matrix.
type term struct {
	heading string
	cell    func(sheetRoute) string
}

func (p *planner) terms() []term {
	const amounts = "||t|MW|m3|tons per day|pallets|t/h"
	blank := p.pick("|-|n/a")
	gain := term{p.heading("gain", "gain|efficiency|yield|multiplier|?recovery", "", "||factor"), func(r sheetRoute) string { return figure(r.gain, 0, "") }}
	switch p.IntN(4) {
	case 0:
		gain = term{p.heading("gain_percent", "efficiency|yield|line efficiency|?delivered", "percent|pct|%", ""),
			func(r sheetRoute) string { return figure(100*r.gain, 0, "") }}
	case 1:
		gain = term{p.heading("loss_percent", "loss|losses|leakage|transit loss|?scrap", "percent|in %|%", ""),
			func(r sheetRoute) string { return figure(100-100*r.gain, 0, "0") }}
	case 2:
		gain = term{p.heading("loss", "loss|loss rate|spoilage", "", ""), func(r sheetRoute) string { return figure(100-100*r.gain, -1, "") + "%" }}
	}
	return []term{
		{p.heading("cost", "cost|unit cost|freight|shipping cost|tariff|price|haulage cost", "", "||per ton|USD|€/t|per unit|$ per pallet"),
			func(r sheetRoute) string { return figure(r.cost, 0, "") }},
		{p.heading("capacity", "capacity|limit|lane capacity|flow limit|cap|?rating", "||max|maximum|upper", amounts),
			func(r sheetRoute) string { return figure(r.capacity, math.Inf(1), blank) }},
		{p.heading("lower", "flow|capacity|volume|limit|?commitment", "min|minimum|lower|at least", amounts),
			func(r sheetRoute) string { return figure(r.lower, 0, blank) }},
		gain,
	}
}

func (p *planner) arcs() [][]string {
	ends := strings.Split(p.pick("from,to|origin,destination|source,target|from site,to site|plant,customer|ship from,ship to"), ",")
	columns := append(p.terms(),
		term{p.heading("from", ends[0], "", ""), func(r sheetRoute) string { return sheetSources[r.from] }},
		term{p.heading("to", ends[1], "", ""), func(r sheetRoute) string { return sheetSinks[r.to] }})
	for _, other := range []string{"distance km|miles", "transit days|lead time|max speed", "year built|co2 kg|priority", "capacity used|flow"} {
		if p.IntN(3) == 0 {
			columns = append(columns, term{p.heading("ignore", other, "", ""), func(r sheetRoute) string { return strconv.Itoa(90 - 7*r.from*r.to) }})
		}
	}
	p.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
	rows := make([][]string, 1+len(sheetRoutes))
	for _, c := range columns {
		rows[0] = append(rows[0], c.heading)
		for i, r := range sheetRoutes {
			rows[1+i] = append(rows[1+i], c.cell(r))
		}
	}
	return rows
}

// lists returns the nodes as one table or as two.
func (p *planner) lists() [][][]string {
	const units = "||t|MWh|units per week"
	demand, apart := p.heading("demand", "demand|requirement|required|daily demand", "", units), p.IntN(2) == 0
	qualifiers := "max|at most|up to|maximum"
	if apart {
		qualifiers += "|||"
	}
	supply := p.heading("max_supply", "supply|production|daily supply", qualifiers, units)
	sources, sinks := [][]string{{p.pick("Plant|Source|node|Site"), supply}}, [][]string{{p.pick("Customer|Destination|node|Market"), demand}}
	both, blank := [][]string{{p.pick("node|Name|Location|id"), supply, demand}}, p.pick("|0|-")
	for i := range sheetSources {
		s, d := figure(sheetSupply[i], 0, ""), figure(sheetDemand[i], 0, "")
		sources, sinks = append(sources, []string{sheetSources[i], s}), append(sinks, []string{sheetSinks[i], d})
		both = append(both, []string{sheetSources[i], s, blank}, []string{sheetSinks[i], blank, d})
	}
	if apart {
		return [][][]string{sources, sinks}
	}
	return [][][]string{both}
}

// matrices returns a matrix for each term, of which the first may have the margins.
func (p *planner) matrices(margins bool) (tables [][][]string) {
	closed, turned := p.pick("|-|M"), p.IntN(4) == 0
	for k, c := range p.terms() {
		rows := [][]string{append([]string{c.heading}, sheetSinks...)}
		for _, name := range sheetSources {
			rows = append(rows, []string{name, closed, closed, closed})
		}
		for _, r := range sheetRoutes {
			rows[1+r.from][1+r.to] = c.cell(r)
		}
		if k == 0 && margins {
			rows[0] = append(rows[0], p.pick("Supply|Capacity|Available|Supply (t)"))
			rows = append(rows, []string{p.pick("Demand|Required|Demand (t)")})
			for i := range sheetSources {
				rows[1+i], rows[4] = append(rows[1+i], figure(sheetSupply[i], 0, "")), append(rows[4], figure(sheetDemand[i], 0, ""))
			}
		}
		if turned {
			rows = transposed(rows)
		}
		if p.IntN(2) == 0 {
			rows[0][0] = map[bool]string{false: p.pick(`|From/To|From \ To|Plant`), true: p.pick(`|To \ From`)}[turned]
			rows = append([][]string{{c.heading}}, rows...)
		}
		tables = append(tables, rows)
	}
	return tables
}

func transposed(rows [][]string) [][]string {
	columns := make([][]string, len(rows[0]))
	for c := range columns {
		for _, row := range rows {
			columns[c] = append(columns[c], append(row, "")[c])
		}
	}
	return columns
}

func sideBySide(tables [][][]string, stagger int) (rows [][]string) {
	left := 0
	for k, table := range tables {
		for i, row := range table {
			for len(rows) <= i+min(k, 1)*stagger {
				rows = append(rows, nil)
			}
			line := &rows[i+min(k, 1)*stagger]
			*line = append(append(*line, make([]string, left-len(*line))...), row...)
		}
		left += len(table[0]) + 1
	}
	return rows
}

func (p *planner) delimited(rows [][]string) string {
	var out strings.Builder
	delimiter := p.pick(",|;|\t")
	for _, row := range rows {
		for c, cell := range row {
			if _, err := strconv.ParseFloat(strings.TrimSuffix(cell, "%"), 64); err == nil && delimiter == ";" {
				cell = strings.Replace(cell, ".", ",", 1)
			} else if strings.Contains(cell, delimiter) {
				cell = `"` + cell + `"`
			}
			out.WriteString(delimiter[:min(c, 1)] + cell)
		}
		out.WriteString("\n")
	}
	return out.String()
}

// file returns the model as one text, as a zip of texts, or as a workbook, and the same as text for a failure to show.
func (p *planner) file(t *testing.T) (content, shown string) {
	var tables [][][]string
	layout := p.IntN(4)
	switch layout {
	case 0:
		tables = p.matrices(true)
	case 1:
		tables = append(p.matrices(false), p.lists()...)
	default:
		tables = append(p.lists(), p.arcs())
	}
	p.Shuffle(len(tables), func(i, j int) { tables[i], tables[j] = tables[j], tables[i] })
	var stacked [][]string
	members, sheets := []string{}, map[string][][]any{}
	for k, table := range tables {
		if p.IntN(4) == 0 {
			table = append(table, []string{p.pick("* Figures as of March|Note: winter rates apply|Source: our own survey")})
		}
		stacked, members = append(append(stacked, table...), nil), append(members, fmt.Sprintf("part%d.csv", k), p.delimited(table))
		for _, row := range table {
			var cells []any
			for _, cell := range row {
				if x, err := strconv.ParseFloat(cell, 64); err == nil {
					cells = append(cells, x)
				} else {
					cells = append(cells, cell)
				}
			}
			sheets[fmt.Sprint("Tab", k)] = append(sheets[fmt.Sprint("Tab", k)], cells)
		}
	}
	shown = p.delimited(stacked)
	switch container := p.IntN(30); {
	case container == 0:
		return workbook(t, sheets, nil), "a workbook of\n" + shown
	case container < 4:
		return zipped(t, members...), "a zip of\n" + strings.Join(members, "\n")
	case container < 12 && layout > 1:
		shown = p.delimited(sideBySide(tables, p.IntN(3)))
	}
	return shown, shown
}

// TestOneModelUnderAnyHeadingsAndLayout allows a refusal only for a cryptic heading. It must name that, and the flag must settle it.
func TestOneModelUnderAnyHeadingsAndLayout(t *testing.T) {
	want, refused, failures := routesOf(sheetModel()), 0, 0
	const seeds = 600
	for seed := range uint64(seeds) {
		p := &planner{Rand: rand.New(rand.NewPCG(seed, 12)), roles: map[string]string{}}
		p.style = p.IntN(6)
		content, shown := p.file(t)
		m, err := format.Read(t.Context(), strings.NewReader(content), "plan.csv", format.ReadOptions{})
		if doubt, ok := errors.AsType[*format.ColumnError](err); ok && p.cryptic && regexp.MustCompile(`--column .?ignore=`).MatchString(err.Error()) {
			var opts format.ReadOptions
			for _, c := range doubt.Columns {
				if c.Role == "" {
					opts.Columns += p.roles[c.Heading] + "=" + cmp.Or(c.Cell, c.Heading) + "\n"
				}
			}
			refused++
			m, err = format.Read(t.Context(), strings.NewReader(content), "plan.csv", opts)
		}
		if err == nil && routesOf(m.Network) != want {
			err = fmt.Errorf("read as %s\n%q\n%q", describe(m.Network), format.DescribeColumns(m.Columns), m.Warnings)
		}
		if err != nil {
			if t.Errorf("seed %d: %v\n%s", seed, err, shown); failures == 5 {
				return
			}
			failures++
		}
	}
	if refused == 0 || refused > seeds/2 {
		t.Errorf("%d of %d were refused", refused, seeds)
	}
}
