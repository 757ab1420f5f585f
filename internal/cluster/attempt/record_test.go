package attempt

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/solver"
)

func TestHistoryStaysSmallAndEven(t *testing.T) {
	var h History
	const points = 20_000
	for i := 1; i <= points; i++ {
		before, kept := h, len(h)
		h = h.With(solver.Progress{Seconds: float64(i) / 4, Pivots: int64(i)})
		if len(h) > maxPoints || h[len(h)-1].Pivots != int64(i) || (kept > 0 && before[kept-1].Pivots != int64(i-1)) {
			t.Fatalf("after point %d the history has %d, and ends with %+v", i, len(h), h[len(h)-1])
		}
	}
	for i := 1; i < len(h); i++ {
		if gap := h[i].Pivots - h[i-1].Pivots; gap <= 0 || gap > points/50 || h[0].Pivots != 1 {
			t.Fatalf("there is a gap of %d before point %d", gap, i)
		}
	}
}

func TestRecordRoundTrip(t *testing.T) {
	path, err := writeRecord(t.TempDir(), Header{Seconds: 2, Progress: History{{Pivots: 9}}}, func(w io.Writer) error {
		_, err := io.WriteString(w, "body\nwith lines")
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(path)
	header, rest, err := ReadRecord(bytes.NewReader(stored))
	if err != nil {
		t.Fatal(err)
	}
	if body, _ := io.ReadAll(rest); string(body) != "body\nwith lines" || header.Seconds != 2 || header.Progress[0].Pivots != 9 {
		t.Errorf("read %+v and %q", header, body)
	}
	if _, _, err := ReadRecord(strings.NewReader("{\"version\":2}\n")); err == nil {
		t.Error("a later version was read")
	}
}

func FuzzRecord(f *testing.F) {
	f.Add([]byte("{\"version\":1,\"progress\":[{\"seconds\":1},{\"seconds\":2}]}\nbody"))
	f.Fuzz(func(t *testing.T, data []byte) {
		header, rest, err := ReadRecord(bytes.NewReader(data))
		if err != nil {
			return
		}
		if body, _ := io.ReadAll(rest); !bytes.HasSuffix(data, body) || len(header.Progress.With(solver.Progress{})) == 0 {
			t.Errorf("read %+v and %q", header, body)
		}
	})
}
