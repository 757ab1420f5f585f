package main

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/network"
)

// quick returns a bench of tiny problems, with a copy of the manual whose blocks are empty.
func quick(t *testing.T) *bench {
	b := &bench{report: report{out: io.Discard, docs: t.TempDir()}, seed: 1, shrink: 200, runs: 1, limit: time.Minute}
	block := regexp.MustCompile(`(?s)(<!-- bench:\w+ -->\n).*?(<!-- /bench -->)`)
	for _, name := range []string{"performance.md", "experiments.md"} {
		page, err := os.ReadFile(filepath.Join("..", "docs", name))
		if err == nil {
			err = os.WriteFile(filepath.Join(b.docs, name), block.ReplaceAll(page, []byte("$1$2")), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return b
}

// filledPage checks that the commands fill every block of their page, and draw every plot that it shows.
func filledPage(t *testing.T, b *bench, commands ...[]string) string {
	for _, args := range commands {
		if err := b.run(t.Context(), args); err != nil {
			t.Fatalf("%v: %v", args, err)
		}
	}
	page, err := os.ReadFile(filepath.Join(b.docs, b.page))
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(page, []byte("-->\n<!-- /bench")) {
		t.Errorf("a block is empty:\n%s", page)
	}
	for _, link := range regexp.MustCompile(`images/.*\.svg`).FindAll(page, -1) {
		image, err := os.ReadFile(filepath.Join(b.docs, string(link)))
		if err == nil {
			err = xml.Unmarshal(image, new(struct{}))
		}
		if err != nil || !bytes.Contains(image, []byte("<circle")) || bytes.Contains(image, []byte("NaN")) {
			t.Errorf("%s: %v\n%s", link, err, image)
		}
	}
	return string(page)
}

func TestPaperFillsItsPage(t *testing.T) {
	if page := filledPage(t, quick(t), []string{"paper"}); strings.Contains(page, "not measured |") {
		t.Error(page)
	}
}

func TestPeersAgreeAndFillTheirPage(t *testing.T) {
	for _, name := range []string{"clp", "dimacs-solver", "glpsol"} {
		testenv.Program(t, name)
	}
	testenv.Long(t)
	b := quick(t)
	b.gainflow = testenv.Binary(t)
	files := []string{"files"}
	for _, name := range []string{"surplus", "arbitrage", "decimal-supplies"} {
		files = append(files, "../pkg/solver/testdata/cases/"+name+".gmin")
	}
	offset := filepath.Join(t.TempDir(), "offset.lp")
	if err := os.WriteFile(offset, []byte("max\n gain: 2 x - y + 7\nst\n a: x - y <= 3\n b: x + y <= 9\nend\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	files = append(files, "../examples/currency.lp", offset)
	page := filledPage(t, b, []string{"race"}, []string{"shapes"}, files, []string{"sweep"}, []string{"kernel"})
	if strings.Contains(page, "| failed |") || !strings.Contains(page, "Against LEMON, the geometric mean of 2 ratios") {
		t.Error(page)
	}
}

func TestDisagreementIsAnError(t *testing.T) {
	says := func(status network.Status, objective float64) contestant {
		return contestant{"x", func(context.Context) (sample, error) { return sample{status: status, objective: objective}, nil }}
	}
	b := bench{runs: 1}
	for _, other := range []contestant{says(network.Optimal, 100.001), says(network.Infeasible, 100)} {
		if _, err := b.compare(t.Context(), []contestant{says(failed, 0), says(network.Optimal, 100), other}); err == nil {
			t.Error("two answers passed")
		}
	}
	if _, err := b.compare(t.Context(), []contestant{says(network.Optimal, 100), says(network.Limit, 0), {}}); err != nil {
		t.Error(err)
	}
}
