package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// check returns the first reason why the tables make no model.
func (s *survey) check() error {
	if err := s.checkChoices(); err != nil {
		return s.refuse(err)
	}
	if err := s.doubts(); err != nil && (s.routes != nil || s.matrices != nil || s.having(isArcs) != nil) {
		return err
	}
	if s.routes == nil {
		return s.refuse(s.noRoutes())
	}
	for _, sheet := range s.sheets {
		isRead := func(f *finding) bool { return f.table.sheet == sheet && (f.role != heading.None || f.chosen) }
		if sheet.Required && !slices.ContainsFunc(s.findings, isRead) {
			return s.refuse(fmt.Errorf(`%s: a table of nodes needs a header with the columns "name" and "supply", `+
				`or --column node=HEADING and --column supply=HEADING`, sheet.Name))
		}
	}
	return nil
}

func (s *survey) checkChoices() error {
	for _, c := range s.choices.list {
		if c.used {
			continue
		}
		var all []string
		for _, t := range s.tables {
			if c.find(t.headings, t.spot) != nil && s.routes == nil {
				return nil // the table lacks more, which noRoutes says
			} else if c.find(t.headings, t.spot) != nil {
				return t.sheet.At(t.first, fmt.Errorf("%s does not suit this table, whose columns can be %s",
					flag(c.role, c.target), strings.Join(Roles(t.kind.String()), ", ")))
			}
			all = append(all, slices.DeleteFunc(slices.Clone(t.headings[:min(len(t.headings), 20)]), isBlank)...)
		}
		return fmt.Errorf("%s names no column: the headings are %s", flag(c.role, c.target), quoteAll(all[:min(len(all), 40)]))
	}
	return nil
}

func quoteAll(texts []string) string {
	quoted := make([]string, len(texts))
	for i, s := range texts {
		quoted[i] = text.Quote(s)
	}
	return strings.Join(quoted, ", ")
}

// noRoutes explains why no table of arcs was found, by the first row that looks meant for a header.
func (s *survey) noRoutes() error {
	const want = `a table of arcs needs a header with the columns "from", "to" and "cost"`
	const how = "say which is which with --column from=HEADING --column to=HEADING --column cost=HEADING"
	found := func(t *table) string {
		return text.Quote(strings.Join(t.headings[max(firstFilled(t.headings), 0):], ", "))
	}
	if arcs := s.having(isArcs); len(arcs) > 0 {
		return arcs[0].sheet.At(arcs[0].first,
			fmt.Errorf(`the table of arcs has no column "cost", only %s: name one with --column cost=HEADING`, found(arcs[0])))
	}
	if len(s.matrices) > 0 {
		m := s.matrices[0]
		return m.sheet.At(m.first, fmt.Errorf("no matrix holds costs: if this one does, give %s", flag("cost", m.corner().String())))
	}
	if others := s.having(func(t *table) bool { return !t.firm() }); len(others) > 0 {
		return others[0].sheet.At(others[0].first, fmt.Errorf("%s, but found %s: %s", want, found(others[0]), how))
	}
	if len(s.tables) > 0 {
		return fmt.Errorf("this is a table of nodes, which goes after --nodes: %s; or, if these are points, give --metric", want)
	}
	return errors.New(want)
}

// target returns what names a finding in a choice: its heading, unless that is blank, unwieldy or shared.
func (s *survey) target(f *finding) string {
	const longest = 80
	name := oneLine(f.heading)
	shared := slices.ContainsFunc(s.findings, func(other *finding) bool { return other != f && sameText(other.heading, name) })
	if f.kind != unsorted && (name == "" || name == "*" || name[0] == '@' || len(name) > longest || shared) ||
		strings.ContainsFunc(name, unicode.IsControl) {
		return f.spot.String()
	}
	return name
}

// doubts refuses the input if any finding is in doubt, and shows the flags that settle each.
func (s *survey) doubts() error {
	var messages []string
	for _, f := range s.findings {
		if f.doubt == "" {
			continue
		}
		if s.choices.lenient {
			s.log.Warnf("%s", f.table.sheet.At(f.spot.line, errors.New(f.doubt)))
			f.doubt = ""
			continue
		}
		if len(messages) == maxDoubts {
			messages = append(messages, "and more")
			break
		}
		var flags []string
		for _, role := range append(slices.Clip(f.guesses), ignore) {
			if role == sumGuess {
				flags = append(flags, flag("cost", oneLine(f.table.headings[f.table.column[heading.Cost]])+"+"+s.target(f))+" to add them")
			} else {
				flags = append(flags, flag(role, s.target(f)))
			}
		}
		messages = append(messages, f.table.sheet.At(f.spot.line, fmt.Errorf("%s: give %s", f.doubt, strings.Join(flags, " or "))).Error())
	}
	if messages == nil {
		return nil
	}
	return s.refuse(errors.New(strings.Join(messages, "; ")))
}

func (s *survey) refuse(err error) error { return &Refusal{err, s.columns()} }

func (s *survey) columns() []Column {
	var all []Column
	for _, f := range s.findings[:min(len(s.findings), maxColumns)] {
		c := Column{Table: f.kind.String(), Heading: text.Shorten(oneLine(f.heading)), Role: f.kind.roleName(f.role), Percent: f.percent}
		if target := s.target(f); target != c.Heading {
			c.Cell = target
		}
		if f.doubt != "" {
			c.Role = ""
		}
		all = append(all, c)
	}
	return all
}
