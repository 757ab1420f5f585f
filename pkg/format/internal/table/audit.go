package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// maxColumns bounds what is reported, and maxDoubts what one message says.
const (
	maxColumns = 200
	maxDoubts  = 4
)

// Column says what one column was read as. Package format describes its fields.
type Column struct {
	Table, Heading, Cell, Role string
	Percent                    bool
}

// Refusal is an error that choices may mend. In its columns, those that are in doubt have no role.
type Refusal struct {
	error
	Columns []Column
}

func (r *Refusal) Unwrap() error { return r.error }

// finding is what became of a column, or of a matrix or a whole table.
type finding struct {
	table   *table
	kind    kind
	heading string
	spot    spot
	role    heading.Role
	percent bool
	// chosen is set if the user said what it is, and numeric if it holds numbers.
	chosen, numeric bool
	// doubt says why it cannot be read, and guesses are the roles that might settle that.
	doubt   string
	guesses []string
}

func (f *finding) doubtAs(doubt string, guesses ...string) { f.doubt, f.guesses = doubt, guesses }

// audit finds what became of each column of a table.
func (s *survey) audit(t *table) {
	switch t.kind {
	case ofMatrix:
		return // it has its findings
	case unsorted:
		s.auditUnsorted(t)
		return
	case ofNodes:
		t.findRelation()
	}
	s.choices.use(t.kind, t.headings, t.spot)
	for c := range max(len(t.headings), len(t.samples)) {
		f := &finding{table: t, kind: t.kind, spot: t.spot(c), role: t.roleAt(c), numeric: t.sample(c).numeric()}
		if c < len(t.headings) {
			f.heading, f.chosen = t.headings[c], t.chosen[c] != nil
		}
		isIndex := c < firstFilled(t.headings) || strings.HasPrefix(f.heading, "Unnamed: 0")
		switch {
		case f.role != heading.None:
			f.percent = t.meanings[c].Divisor == 100
			t.auditRead(c, f)
		case f.heading == "" && !f.numeric, isIndex, c >= len(t.headings) && t.sheet.Delimiter != 0:
			continue
		case f.numeric && c < len(t.headings) && (!f.chosen || t.meanings[c].Fits()):
			s.auditSpare(t, c, f)
		case c < len(t.headings) && t.meanings[c].Fits() && t.meanings[c].Role != heading.Name && t.isRival(c):
			f.doubtAs(t.rivalry(c), t.kind.roleName(t.meanings[c].Role))
		case heading.IsSwitch(f.heading) && !f.chosen:
			s.log.Warnf("ignored the column %s: every arc is open, and one-way", text.Quote(f.heading))
		}
		s.findings = append(s.findings, f)
	}
}

// auditRead doubts a column that has a role, if it has a counterpart or its numbers are on another scale than it says.
func (t *table) auditRead(c int, f *finding) {
	m, cellsOf := t.meanings[c], t.sample(c)
	least, greatest := cellsOf.span()
	written, scaled := text.Quote(f.heading), cellsOf.percent || f.chosen
	switch {
	case f.chosen || t.kind != ofArcs && t.kind != ofMatrix:
	case f.role == heading.Profit && t.has(heading.Cost):
		f.doubtAs(fmt.Sprintf("the table has both a cost and a profit, %s and %s", text.Quote(t.headings[t.column[heading.Cost]]), written),
			"profit")
	case f.role == heading.Loss && t.has(heading.Gain):
		f.doubtAs(fmt.Sprintf("the table has both a gain and a loss, %s and %s", text.Quote(t.headings[t.column[heading.Gain]]), written), "loss")
	case scaled || least > greatest:
	case f.role == heading.Gain && m.Share && m.Divisor == 0 && greatest <= 100 && (least >= 50 || greatest > 10 && !m.Weak):
		f.doubtAs(written+" has numbers that look like percentages", "gain_percent", "gain_fraction")
	case f.role == heading.Gain && m.Divisor == 100 && greatest <= 1:
		f.doubtAs(written+" says per cent, but no number under it is above 1", "gain_fraction", "gain_percent")
	case f.role == heading.Loss && m.Share && greatest > max(m.Divisor, 1)/2:
		f.doubtAs(written+" may be what is lost, or what is left", "gain", "loss")
	}
}

// isRival reports whether a spare column fits its role as well as the one that has it.
func (t *table) isRival(c int) bool {
	m := t.meanings[c]
	return t.has(m.Role) && t.of(m.Role).Fits() && t.of(m.Role).Rank == m.Rank
}

func (t *table) rivalry(c int) string {
	role := t.meanings[c].Role
	return fmt.Sprintf("the columns %s and %s mean the same", text.Quote(t.headings[t.column[role]]), text.Quote(t.headings[c]))
}

// auditSpare judges a column of numbers that has no role: it is unrelated, is worth a warning, or may matter.
func (s *survey) auditSpare(t *table, c int, f *finding) {
	m, written := t.meanings[c], text.Quote(f.heading)
	if m.Fit == heading.Unknown && t.kind == ofArcs {
		m = t.guess(c)
	}
	if f.heading == "" {
		written = "at " + f.spot.reference()
	}
	holder := t.holder(m)
	switch name := t.kind.roleName(m.Role); {
	case isAmplitude(f.heading) && t.kind == ofArcs:
		f.doubtAs("an amplitude measures flow on arrival, as CALVIN does, whose columns are i, j, k, cost, amplitude, lower_bound and "+
			"upper_bound; a gain measures it at the start", "gain")
	case m.Fit == heading.Unrelated, m.Role == heading.Name:
	case m.Fits() && t.isRival(c):
		f.doubtAs(t.rivalry(c), name)
	case m.Fits() && (m.StandIn || m.Role < heading.Cost):
	case m.Fit == heading.Unknown && t.kind == ofNodes && !t.hasAmounts() && !s.hasBothSides():
		f.doubtAs("the column "+written+" has a number for each node, but is not understood", "supply", "demand")
	case m.Fit == heading.Unknown:
		s.log.Warnf("ignored the column %s, which holds numbers but is not understood: if it matters, give it a role with --column", written)
	case holder < 0 && t.kind == ofArcs && m.Role >= heading.Supply && len(s.nodes) > 0:
		s.log.Warnf("ignored the column %s of the arcs, since the nodes have a table", written)
	case holder < 0:
		f.doubtAs("the column "+written+" holds numbers that may matter, but is not understood", t.guessesFor(m)...)
	case t.meanings[holder].Rank == chosenRank:
	case t.kind == ofNodes && !s.hasBothSides() && len(t.sample(c).cells)+len(t.sample(holder).cells) <= t.seen:
		f.doubtAs(fmt.Sprintf("the column %s has numbers where %s has none, but is not understood", written, text.Quote(t.headings[holder])),
			"demand", "supply")
	case m.Charge || t.meanings[holder].Charge:
		f.doubtAs(fmt.Sprintf("the column %s may matter beside %s", written, text.Quote(t.headings[holder])), t.guessesFor(m)...)
		if m.Role == heading.Cost && t.has(heading.Cost) && t.kind == ofArcs {
			f.guesses = append(f.guesses, sumGuess)
		}
	default:
		s.log.Warnf("ignored the column %s in favour of %s: --column can say otherwise", written, text.Quote(t.headings[holder]))
	}
}

// sumGuess stands for adding a column to the cost.
const sumGuess = "cost+"

// guess goes by the cells of a column whose heading says nothing.
func (t *table) guess(c int) heading.Meaning {
	m := heading.Meaning{Fit: heading.Doubtful}
	switch cellsOf := t.sample(c); {
	case cellsOf.holds(isInfinity):
		m.Role = heading.Capacity
	case cellsOf.percent:
		m.Role = heading.Gain
	case cellsOf.holds(hasCurrency), t.unpriced, t.of(heading.Cost).StandIn && !isWeight(t.headings[t.column[heading.Cost]]):
		m.Role = heading.Cost
	default:
		m.Fit = heading.Unknown
	}
	return m
}

// holder returns the column that has a better claim to what m may mean, or -1.
func (t *table) holder(m heading.Meaning) int {
	roles := []heading.Role{m.Role}
	switch {
	case t.kind == ofArcs && (m.Role == heading.Cost || m.Role == heading.Profit):
		roles = []heading.Role{heading.Profit}
		if !t.of(heading.Cost).StandIn {
			roles = append(roles, heading.Cost)
		}
	case t.kind == ofArcs && (m.Role == heading.Gain || m.Role == heading.Loss):
		roles = []heading.Role{heading.Gain, heading.Loss}
	case t.kind == ofNodes && !m.Charge && (m.Role == heading.Supply || m.Role == heading.Demand || m.Role == heading.Capacity):
		roles = append(roles, heading.Supply, heading.Demand, heading.MaxSupply, heading.MinDemand, heading.Capacity)
	}
	for _, role := range roles {
		if role != heading.None && t.has(role) {
			return t.column[role]
		}
	}
	return -1
}

func (t *table) guessesFor(m heading.Meaning) []string {
	switch {
	case m.Role == heading.None:
		return nil
	case t.kind == ofNodes && m.Bare:
		return []string{"supply", "demand"}
	case t.kind == ofNodes && (m.Role == heading.Capacity || m.Role == heading.AtMost) && t.hasAmounts():
		return []string{"throughput"}
	case m.Role == heading.Gain:
		return []string{"gain", "loss"}
	}
	return []string{t.kind.roleName(m.Role)}
}

// hasBothSides reports whether the tables have given supplies and demands.
func (s *survey) hasBothSides() bool {
	sides := map[heading.Role]bool{}
	for _, t := range s.nodes {
		if t.hasAmounts() {
			sides[s.sideOfList(t)] = true
		}
	}
	return sides[heading.None] || len(sides) == 2
}

// auditUnsorted judges a block of numbers that is no table of arcs or nodes, and no matrix.
func (s *survey) auditUnsorted(t *table) {
	if s.routes == nil {
		s.describeCandidates(t)
		return
	}
	chosen := s.choices.of(unsorted, t.headings, t.spot)
	f := &finding{table: t, heading: t.whole(), spot: t.spot(0)}
	alone := len(s.having(func(other *table) bool { return other.sheet == t.sheet })) == 1
	if alone && t.sheet.Title != "" {
		f.heading = t.sheet.Title
	}
	s.choices.use(unsorted, t.headings, t.spot)
	keyed, headless := false, hasNumber(t.headings)
	for c := range max(len(t.samples), len(t.headings)) {
		labels := t.sample(c).cells
		if headless && c < len(t.headings) && t.headings[c] != "" {
			labels = append(slices.Clip(labels), t.headings[c])
		}
		keyed = keyed || !hasNumber(labels) && s.namesNodes(labels)
		f.numeric = f.numeric || hasNumber(labels) && (c >= len(chosen) || chosen[c] == nil)
	}
	side, firm := t.side()
	what := "the numbers from here"
	if f.heading == t.sheet.Title {
		what = "the numbers of " + t.sheet.Name
	}
	switch isReport := heading.IsReport(t.title()) || heading.IsReport(t.sheet.Title); {
	case !f.numeric:
		f.chosen = true
	case !isReport && (keyed || t.follows || s.namesNodes(t.headings[min(firstFilled(t.headings)+1, len(t.headings)):]) && !headless),
		firm && side != heading.None && !s.hasBothSides():
		f.doubtAs(what + ` may matter, but are under no header of arcs or nodes, such as "from, to, cost" or "node, supply"`)
	case f.heading == t.sheet.Title:
		s.log.Notef("ignored %s, which has no header of arcs or nodes", t.sheet.Name)
	default:
		s.log.Warnf("%s %d holds numbers under no header of arcs or nodes, which were not read", t.sheet.Place, t.first)
	}
	s.findings = append(s.findings, f)
}

// describeCandidates offers the columns of a table for the user to make arcs or nodes of.
func (s *survey) describeCandidates(t *table) {
	trial := *t
	if trial.readAs(ofArcs, s.choices); len(slices.DeleteFunc(slices.Clone(t.headings), isBlank)) < 3 {
		trial.readAs(ofNodes, s.choices)
	}
	s.choices.use(trial.kind, t.headings, t.spot)
	for c, written := range t.headings[:min(len(t.headings), maxColumns)] {
		if written != "" {
			s.findings = append(s.findings, &finding{table: t, kind: trial.kind, heading: written, spot: t.spot(c), role: trial.roleAt(c)})
		}
	}
}
