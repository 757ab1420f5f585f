package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/network"
)

// report prints results and, if docs is set, puts them into a page of the manual.
type report struct {
	out        io.Writer
	docs, page string
}

// publish replaces what stands between <!-- bench:NAME --> and <!-- /bench --> in the page.
func (r *report) publish(name string, paragraphs ...string) error {
	text := strings.Join(paragraphs, "\n\n")
	fmt.Fprintf(r.out, "## %s\n\n%s\n\n", name, text)
	if r.docs == "" {
		return nil
	}
	path, opening := filepath.Join(r.docs, r.page), "<!-- bench:"+name+" -->\n"
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(string(page), opening)
	end := strings.Index(rest, "<!-- /bench -->")
	if end < 0 {
		return fmt.Errorf("%s has no block for the table %q", path, name)
	}
	return os.WriteFile(path, []byte(before+opening+text+"\n"+rest[end:]), 0o666)
}

// draw writes plots side by side as images/NAME.svg in the manual.
func (r *report) draw(name string, plots ...plot) error {
	if r.docs == "" {
		return nil
	}
	dir := filepath.Join(r.docs, "images")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name+".svg"), svg(plots), 0o666)
}

// table is a header and its rows. The first column is text, and the others are numbers.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) String() string {
	var lines []string
	for i, row := range t {
		lines = append(lines, "| "+strings.Join(row, " | ")+" |")
		if i == 0 {
			lines = append(lines, "|---|"+strings.Repeat("--:|", len(row)-1))
		}
	}
	return strings.Join(lines, "\n")
}

// none fills a cell for which there is no figure.
const none = "–"

// figure rounds to three digits, or to a whole number.
func figure(x float64) string {
	if !(x > 0) || math.IsInf(x, 1) {
		return none
	}
	if x >= 100 {
		return count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'f', 2-int(math.Floor(math.Log10(x))), 64)
}

// count writes 1234567 as 1,234,567.
func count[T int | int64](n T) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}

// duration gives a solve's time in units per second, such as 1000 for milliseconds.
func (s sample) duration(units float64) string {
	switch s.status {
	case network.Limit:
		return "> " + figure(units*s.seconds)
	case failed:
		return string(failed)
	}
	return figure(units * s.seconds)
}

// speedUp is how many times as fast s is as slower, or NaN if either has no answer.
func (s sample) speedUp(slower sample) float64 {
	if !s.answered() || !slower.answered() {
		return math.NaN()
	}
	return slower.seconds / s.seconds
}
