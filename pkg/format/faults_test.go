package format_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// optionsOf turns flags into options, with the files in dir.
func optionsOf(t *testing.T, dir string, flags []string) (opts format.ReadOptions) {
	t.Helper()
	for i := 0; i < len(flags); i++ {
		switch flags[i] {
		case "--maximize":
			opts.Sense = format.Maximize
		case "--minimize":
			opts.Sense = format.Minimize
		case "--nodes":
			i++
			opts.Nodes += filepath.Join(dir, flags[i]) + "\n"
		case "--column":
			i++
			opts.Columns += flags[i] + "\n"
		case "--decimal":
			i++
			opts.Decimal = flags[i]
		default:
			t.Fatalf("unknown flag %s", flags[i])
		}
	}
	return opts
}

// shellWords cuts a command at its spaces, but for those in quotes.
func shellWords(command string) []string {
	words := regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`).FindAllString(command, -1)
	for i, word := range words {
		if word[0] == '"' || word[0] == '\'' {
			words[i] = word[1 : len(word)-1]
		}
	}
	return words
}

// checkFolder runs the rows of a folder's expected.tsv: a command, the outcomes that are right, an optimum and the cause of a refusal.
func checkFolder(t *testing.T, dir string) {
	file, err := os.Open(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	table := csv.NewReader(file)
	table.Comma, table.FieldsPerRecord, table.LazyQuotes = '\t', -1, true
	rows, err := table.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		row = append(row, "", "", "")
		words, want, objective, cause := shellWords(row[0]), row[1], row[2], row[4]
		t.Run(strings.Join(words[1:], " "), func(t *testing.T) {
			m, err := format.ReadFile(t.Context(), filepath.Join(dir, words[1]), optionsOf(t, dir, words[2:]))
			if err != nil {
				_, message, _ := strings.Cut(err.Error(), words[1])
				if !strings.Contains(want, "refused") || !regexp.MustCompile("(?i)"+cause).MatchString(message) {
					t.Fatalf("want %s %s, got %v", want, cause, err)
				}
				return
			}
			sol := solve(t, m)
			optimum, _ := strconv.ParseFloat(objective, 64)
			if !strings.Contains(want, string(sol.Status)) || sol.Status == network.Optimal && !near(sol.Objective, optimum) {
				t.Errorf("want %s %s, got %s %v from %s\n%s\n%q", want, objective, sol.Status, sol.Objective, describe(m.Network),
					format.DescribeColumns(m.Columns), m.Warnings)
			}
		})
	}
}

func TestFilesThatWereOnceMisread(t *testing.T) { checkFolder(t, filepath.Join("testdata", "reading")) }

// The sheets are model-written, as planners in many trades might lay them out. Their optima are HiGHS's, of the models that they mean.
func TestSheetsOfManyTrades(t *testing.T) { checkFolder(t, filepath.Join("testdata", "trades")) }
