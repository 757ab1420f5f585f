package xlsx

import (
	"io"
	"slices"
	"testing"
)

func TestATableTooLongForOneSheet(t *testing.T) {
	for _, mayContinue := range []bool{true, false} {
		w := NewWriter(io.Discard)
		w.Continue = mayContinue
		w.Header("Arcs", []string{"flow"})
		w.row = maxRows - 1
		for range 2 {
			w.Number(1)
			w.EndRow()
		}
		switch err := w.Close(); {
		case !mayContinue && err == nil:
			t.Error("a row past the limit was written")
		case mayContinue && (err != nil || !slices.Equal(w.titles, []string{"Arcs", "Arcs 2"}) || w.row != 2):
			t.Errorf("got the sheets %q, ending at row %d, and %v", w.titles, w.row, err)
		}
	}
}
