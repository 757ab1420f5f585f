package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// shownViolations is how many of a relaxation's violations the summary lists.
const shownViolations = 20

func printRow(w io.Writer, label, text string) { fmt.Fprintf(w, "%-11s%s\n", label, printable(text)) }

// printSummary prints a solution for people. The model gives sizes and names, and may be nil.
func printSummary(w io.Writer, s format.Summary, m *format.Model) {
	row := func(label, layout string, args ...any) { printRow(w, label, fmt.Sprintf(layout, args...)) }
	switch {
	case s.Relaxed:
		row("Status", "%s, RELAXED: the network as given is infeasible", s.Status)
	case s.Status == network.Limit:
		row("Status", "limit: stopped before there was an answer")
	default:
		row("Status", "%s", s.Status)
	}
	if s.Objective != nil {
		row("Objective", "%s", rounded(*s.Objective))
	}
	if s.Explanation != nil {
		row("Why", "%s", s.Explanation.Text)
	}
	if s.Status == network.Infeasible && !s.Relaxed {
		row("", "--relax finds the flow that breaks bounds and balances least.")
	}
	if r := s.Relaxation; r != nil {
		row("Broken", "%s, by %s in all", counted(len(r.Violations), "constraint"), rounded(r.Total))
		for _, line := range describeViolations(r.Violations, m) {
			row("", "%s", line)
		}
	}
	if s.Forgiven > 0 {
		row("Forgiven", "a shortfall of %.3g in all, which is within the tolerance", s.Forgiven)
	}
	if s.Warning != "" {
		row("Warning", "%s", s.Warning)
	}
	if m != nil && m.Format != "" {
		row("Network", "%s, %s, read as %s in %s",
			counted(m.NumNodes(), "node"), counted(m.CountArcs(), "arc"), m.Format, seconds(s.Stats.ReadSeconds))
	}
	if m != nil {
		label := "Columns"
		for _, line := range format.DescribeColumns(m.Columns) {
			row(label, "%s", line)
			label = ""
		}
	}
	if stats := s.Stats; stats.Engine != "" {
		row("Solve", "%s in %s, by %s on %s",
			counted(stats.Pivots, "pivot"), seconds(stats.SolveSeconds), stats.Engine, counted(stats.Threads, "thread"))
	}
	if p := s.Stats.Phases; p != nil {
		row("Phases", "setup %s, price %s, ratio %s, update %s, duals %s, verify %s",
			seconds(p.Setup), seconds(p.Price), seconds(p.Ratio), seconds(p.Update), seconds(p.Duals), seconds(p.Verify))
		pivots := float64(max(s.Stats.Pivots, 1))
		row("Per pivot", "%.0f arcs priced, %.0f arcs on the path, %.0f duals updated",
			float64(p.ArcsPriced)/pivots, float64(p.PathArcs)/pivots, float64(p.DualsUpdated)/pivots)
	}
}

// describeViolations lists the largest first.
func describeViolations(violations []network.Violation, m *format.Model) []string {
	sorted := slices.SortedStableFunc(slices.Values(violations), func(a, b network.Violation) int {
		return cmp.Compare(math.Abs(b.Amount), math.Abs(a.Amount))
	})
	var lines []string
	for _, v := range sorted[:min(len(sorted), shownViolations)] {
		lines = append(lines, m.DescribeViolation(v))
	}
	if others := len(sorted) - len(lines); others > 0 {
		lines = append(lines, fmt.Sprintf("and %d more, which --json and --output list", others))
	}
	return lines
}

// rounded keeps every digit of a whole number, and hides the rounding noise in others.
func rounded(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e18 {
		return strconv.FormatInt(int64(x), 10)
	}
	if size := math.Abs(x); size >= 1e10 && size < 1e15 { // a penalty must not hide the other costs
		return strconv.FormatFloat(x, 'f', 2, 64)
	}
	return strconv.FormatFloat(x, 'g', 13, 64)
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.1f ms", 1000*s)
	}
	return fmt.Sprintf("%.2f s", s)
}

// counted gives "1 arc" and "12,345 arcs".
func counted[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(int64(n)) + " " + noun
}

func grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// printable keeps the control characters in a file's names from reaching the terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
