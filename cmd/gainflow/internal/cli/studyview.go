package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/pkg/format"
)

// How many of each a study's summary shows.
const (
	shownScenarios = 3
	shownSpreads   = 10
)

// describeTally gives "8 optimal, 2 infeasible".
func describeTally(t study.Tally) string {
	var parts []string
	for _, part := range []struct {
		count int
		word  string
	}{
		{t.Optimal, "optimal"}, {t.Infeasible, "infeasible"}, {t.Unbounded, "unbounded"}, {t.Limit, "stopped at the limit"}, {t.Failed, "FAILED"},
	} {
		if part.count > 0 {
			parts = append(parts, grouped(int64(part.count))+" "+part.word)
		}
	}
	if t.Relaxed > 0 {
		return fmt.Sprintf("%s (%s RELAXED)", strings.Join(parts, ", "), grouped(int64(t.Relaxed)))
	}
	return strings.Join(parts, ", ")
}

// printStudy prints a study for people.
func printStudy(w io.Writer, s *study.Summary) {
	switch total := grouped(int64(s.Scenarios)); {
	case s.Done == s.Scenarios:
		printRow(w, "Scenarios", total+": "+describeTally(s.Tally))
	case s.Done > 0:
		printRow(w, "Scenarios", grouped(int64(s.Done))+" of "+total+": "+describeTally(s.Tally))
	default:
		printRow(w, "Scenarios", "none of "+total)
	}
	if s.Base != nil {
		printRow(w, "Base", describeBrief(*s.Base))
	}
	list := func(label string, briefs []study.Brief, of int) {
		for _, b := range briefs[:min(len(briefs), shownScenarios)] {
			printRow(w, label, b.Name+": "+describeBrief(b))
			label = ""
		}
		if of > shownScenarios {
			printRow(w, "", fmt.Sprintf("and %s more, which --json and --output list", grouped(int64(of-shownScenarios))))
		}
	}
	if list("Highest", s.Highest, 0); s.Optimal <= 2*shownScenarios {
		list("", s.Highest[min(len(s.Highest), shownScenarios):], 0)
	} else {
		list("Lowest", s.Lowest, 0)
	}
	list("Relaxed", s.MostRelaxed, s.Relaxed)
	list("No optimum", s.Troubled, s.Done-s.Optimal)
	if s.Objective != nil {
		printSpreads(w, s)
	}
}

func describeBrief(b study.Brief) string {
	switch {
	case b.Objective != nil && b.RelaxedBy != nil:
		return fmt.Sprintf("%s, relaxed by %s", rounded(*b.Objective), rounded(*b.RelaxedBy))
	case b.Objective != nil:
		return rounded(*b.Objective)
	case b.Note != "":
		return fmt.Sprintf("%s. %s", b.Status, b.Note)
	}
	return string(b.Status)
}

func printSpreads(w io.Writer, s *study.Summary) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\n\tbase\tleast\t5%\tmedian\t95%\tmost\tmean")
	shown := s.Watched[:min(len(s.Watched), shownSpreads)]
	for _, spread := range append([]study.Spread{*s.Objective}, shown...) {
		fmt.Fprint(table, printable(spread.Heading))
		for _, x := range []*float64{spread.Base, &spread.Min, &spread.P5, &spread.Median, &spread.P95, &spread.Max, &spread.Mean} {
			if fmt.Fprint(table, "\t"); x != nil {
				fmt.Fprint(table, sevenDigits(*x))
			}
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // as with any printing
	if others := s.NumWatched - len(shown); others > 0 {
		fmt.Fprintf(w, "and %s more that are watched\n", grouped(int64(others)))
	}
	fmt.Fprintln(w)
}

// sevenDigits writes a large number whole, which is no longer than with an exponent.
func sevenDigits(x float64) string {
	if size := math.Abs(x); size >= 1e7 && size < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}

// printStudyTime ends the summary of a local run, in which so many scenarios were solved.
func printStudyTime(w io.Writer, s *study.Summary, m *format.Model, solved int, took time.Duration) {
	printRow(w, "Network", fmt.Sprintf("%s, %s, read as %s", counted(m.NumNodes(), "node"), counted(m.CountArcs(), "arc"), m.Format))
	if solved > 0 {
		printRow(w, "Solve", fmt.Sprintf("%s in %s, with %s on average",
			counted(solved, "scenario"), seconds(took.Seconds()), counted((s.Pivots+s.Done/2)/s.Done, "pivot")))
	}
}

// studyBar is the progress of a study, on a terminal.
type studyBar struct {
	*progressLine
	total int
	// The pace is taken since the first count, which may be of earlier work.
	first        int
	began, drawn time.Time
}

func newStudyBar(w io.Writer, total int) *studyBar {
	return &studyBar{progressLine: newProgressLine(w), total: total}
}

func (b *studyBar) set(t study.Tally) {
	now := time.Now()
	if b.began.IsZero() {
		b.first, b.began, b.drawn = t.Done, now, now
	}
	if b.terminal != nil && now.Sub(b.drawn) >= progressDelay {
		b.drawn = now
		b.show(b.text(t, now.Sub(b.began)))
	}
}

func (b *studyBar) text(t study.Tally, elapsed time.Duration) string {
	const width = 20
	share := min(1, float64(t.Done)/float64(max(b.total, 1)))
	text := fmt.Sprintf("[%-*s] %3d%%  %s of %s",
		width, strings.Repeat("=", int(share*width)), int(100*share), grouped(int64(t.Done)), grouped(int64(b.total)))
	if pace := float64(t.Done-b.first) / elapsed.Seconds(); pace > 0 {
		left := time.Duration(float64(b.total-t.Done) / pace * float64(time.Second))
		text += fmt.Sprintf("  %s left", left.Round(time.Second))
		if pace >= 1 {
			text += fmt.Sprintf("  %s a second", grouped(int64(pace+0.5)))
		}
	}
	if t.Optimal < t.Done || t.Relaxed > 0 {
		text += "  " + describeTally(t)
	}
	return text
}
