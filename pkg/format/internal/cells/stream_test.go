package cells

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// FuzzStream wants the rows that Rows gives, wherever in the sample a chunk ends.
func FuzzStream(f *testing.F) {
	for cut := range uint8(40) {
		f.Add("a,-1.5,,1e3,\r\n\"b\n\n,c\" , 7 ,'=x\n-,2x,é,\n\n-inf", cut)
	}
	f.Add("a\n\"never closed\nb\n", uint8(5))
	f.Fuzz(func(t *testing.T, sample string, cut uint8) {
		all := strings.Repeat("x", streamChunk-1-int(cut)) + "\n" + strings.TrimRight(strings.ToValidUTF8(sample, "?"), "\x1a")
		in, err := text.NewInput(strings.NewReader(all), 0, "", &text.Log{})
		if err != nil {
			t.Fatal(err)
		}
		var got, want strings.Builder
		note := func(to *strings.Builder, row Row, err error) {
			if row.Line > 1 && (len(row.Cells) > 0 || err != nil) {
				fmt.Fprintf(to, "%d %q %v\n", row.Line, row.Cells, err)
			}
		}
		for row, err := range Rows(all, ',') {
			if note(&want, row, err); err != nil {
				break
			}
		}
		for row, err := range Stream(in, ',') {
			note(&got, row.Row, err)
			for c, x := range row.Numbers {
				if parsed, ok := number.Parse(row.Cells[c]); !math.IsNaN(x) && (!ok || parsed != x) {
					t.Errorf("%q was read as %v", row.Cells[c], x)
				}
			}
		}
		if got.String() != want.String() {
			t.Errorf("got\n%s\nwant\n%s", &got, &want)
		}
	})
}

func TestAStreamWithoutLineEnds(t *testing.T) {
	for content, want := range map[string]string{"a\n" + strings.Repeat("x", 5<<20): "longer than 4 MiB", "a\n\"" + strings.Repeat("xxxxxxx\n", 1<<20): "never closed"} {
		in, err := text.NewInput(strings.NewReader(content), 0, "", &text.Log{})
		if err != nil {
			t.Fatal(err)
		}
		line := 0
		for row, rowErr := range Stream(in, ',') {
			line, err = row.Line, rowErr
		}
		if err == nil || line != 2 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v on line %d", err, line)
		}
	}
}
