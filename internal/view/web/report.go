package web

import (
	"bufio"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/view/browse"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// These keep a report to a few megabytes: reportRows bounds each table of a result, and reportFigures all of a study's.
const (
	reportRows    = 100_000
	reportFigures = 500_000
)

// reportHead ends where the data begins. That is JSON, gzipped and in base 64, so nothing in it can end its element.
const reportHead = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="%s; img-src data:; style-src '%s'; script-src '%s'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<link rel="icon" href="data:image/svg+xml;base64,%s">
<style>%s</style>
<main id="view"><noscript><h1>%[4]s</h1><p>%[7]s. The rest needs JavaScript.</p></noscript></main>
<script type="module">%[8]s</script>
<script id="result" type="application/octet-stream">`

// Report is a result as one HTML file that needs no other.
type Report struct {
	Title string
	// NonzeroOnly leaves out the arcs that carry nothing.
	NonzeroOnly bool
}

// Write writes the report of a solution of m, of any status.
func (r Report) Write(ctx context.Context, w io.Writer, m *format.Model, sol *network.Solution) error {
	result, err := browse.Open(ctx, m, sol)
	if err != nil {
		return err
	}
	extract, err := result.Extract(ctx, reportRows, r.NonzeroOnly)
	if err != nil {
		return err
	}
	outcome := "Status: " + string(sol.Status)
	if sol.Relaxation != nil {
		outcome += ", relaxed"
	}
	if sol.Status == network.Optimal {
		outcome += fmt.Sprintf(". Objective: %.13g", sol.Objective)
	}
	script := inline("dom.js", "text.js", "parts.js", "layout.js", "drawing.js", "plan.js", "listing.js", "tables.js", "columns.js",
		"result.js", "packed.js", "report.js")
	return writeReport(w, r.Title, outcome, inline("base.css", "result.css", "plan.css"), script, extract)
}

// WriteStudy writes the report of a study of m, finished or not.
func (r Report) WriteStudy(ctx context.Context, w io.Writer, m *format.Model, results study.Results) error {
	extract, err := browse.OpenStudy(m, results).Extract(ctx, reportFigures)
	if err != nil {
		return err
	}
	tally := extract.Overview
	outcome := fmt.Sprintf("Scenarios: %d. Solved: %d. Optimal: %d. Relaxed: %d", tally.Scenarios, tally.Done, tally.Optimal, tally.Relaxed)
	script := inline("dom.js", "text.js", "parts.js", "plot.js", "spread.js", "difference.js", "listing.js", "scenarios.js", "study.js",
		"packed.js", "studyreport.js")
	return writeReport(w, r.Title, outcome, inline("base.css", "study.css"), script, extract)
}

func writeReport[T browse.Extract | browse.StudyExtract](w io.Writer, title, outcome, style, script string, extract *T) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, reportHead, policy, digest(style), digest(script), html.EscapeString(title),
		base64.StdEncoding.EncodeToString([]byte(inline("icon.svg"))), style, outcome, script)
	encoded := base64.NewEncoder(base64.StdEncoding, out)
	zipped := gzip.NewWriter(encoded)
	err := errors.Join(json.NewEncoder(zipped).Encode(extract), zipped.Close(), encoded.Close())
	fmt.Fprint(out, "</script>\n</html>\n")
	if err != nil {
		return err
	}
	return out.Flush()
}

// inline joins assets into one. Modules lose their imports, so each of those must stand on one line, a module must
// follow those that it imports, and no two may declare the same name.
func inline(names ...string) string {
	var joined strings.Builder
	for _, name := range names {
		content, _ := assets.ReadFile("assets/" + name) // they are embedded
		for line := range strings.Lines(string(content)) {
			if !strings.HasPrefix(line, "import ") {
				// A browser drops the carriage returns of a Windows checkout before it checks the digest.
				joined.WriteString(strings.ReplaceAll(line, "\r", ""))
			}
		}
	}
	return joined.String()
}

func digest(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
