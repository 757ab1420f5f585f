package format_test

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
)

// TestSheetsWithCellsAstray moves whole cells and rows, which the fuzzer's changes of bytes seldom do.
func TestSheetsWithCellsAstray(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("testdata", "trades", "*.csv")) // the pattern is sound
	words := strings.Split("||||0|1|-|M|=|inf|Total|Supply|Demand|Capacity|cost|from|to|node|%|#1|* x|Max|(outside)", "|")
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 1))
		var rows [][]string
		for line := range strings.Lines(sample(t, filepath.Join("trades", filepath.Base(paths[random.IntN(len(paths))])))) {
			rows = append(rows, strings.Split(strings.TrimSpace(line), ","))
		}
		for range 1 + random.IntN(8) {
			i, word := random.IntN(len(rows)), words[random.IntN(len(words))]
			switch c := random.IntN(len(rows[i])); random.IntN(5) {
			case 0:
				rows[i] = slices.Insert(rows[i], c, word)
			case 1:
				rows[i] = rows[i][:c+1]
			case 2:
				rows = slices.Insert(rows, random.IntN(len(rows)), slices.Clone(rows[i][c:]))
			case 3:
				rows = rows[min(i, 1):]
			default:
				rows[i][c] = word
			}
		}
		var content strings.Builder
		for _, row := range rows {
			content.WriteString(strings.Join(row, ",") + "\n")
		}
		choices := []string{"", "", "ignore=*", "supply=@C1\nignore=*", "cost=@A1", "node=@B2\nrelation=@C1"}
		checkAnyInputWith(t, content.String(), format.ReadOptions{Format: format.CSV, Columns: choices[random.IntN(len(choices))]})
	}
}
