package format_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gainflow/gainflow/pkg/format"
)

func pack(tb testing.TB, w io.WriteCloser, content string) {
	tb.Helper()
	_, err := io.WriteString(w, content)
	if err := errors.Join(err, w.Close()); err != nil {
		tb.Fatal(err)
	}
}

func gzipped(tb testing.TB, content string) string {
	tb.Helper()
	var out bytes.Buffer
	pack(tb, gzip.NewWriter(&out), content)
	return out.String()
}

func zstdPacked(tb testing.TB, content string) string {
	tb.Helper()
	var out bytes.Buffer
	w, _ := zstd.NewWriter(&out) // only options can fail
	pack(tb, w, content)
	return out.String()
}

// zipped takes names and contents in turn.
func zipped(tb testing.TB, members ...string) string {
	tb.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		w, err := archive.Create(members[i])
		if err == nil {
			_, err = io.WriteString(w, members[i+1])
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

// textSamples has one file of each text format.
func textSamples(tb testing.TB) map[format.Format]string {
	tb.Helper()
	canal, err := format.ReadFile(tb.Context(), "testdata/canal.csv", format.ReadOptions{})
	if err != nil {
		tb.Fatal(err)
	}
	samples := map[format.Format]string{
		format.CSV: sample(tb, "canal.csv"), format.JSON: sample(tb, "canal.json"), format.CALVIN: sample(tb, "lake.csv"),
	}
	for _, f := range []format.Format{format.DIMACS, format.MPS, format.LP, format.TSV} {
		samples[f] = write(tb, canal, f)
	}
	return samples
}

func TestEveryWayOfSavingGivesTheSameNetwork(t *testing.T) {
	for f, clean := range textSamples(t) {
		encoded := func(e encoding.Encoding) string {
			content, err := e.NewEncoder().String(clean)
			if err != nil {
				t.Fatal(err)
			}
			return content
		}
		want, half := describe(read(t, clean).Network), len(clean)/2
		for way, content := range map[string]string{
			"byte-order mark":  "\ufeff" + clean,
			"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
			"UTF-16BE, bare":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
			"Windows-1252":     encoded(charmap.Windows1252),
			"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
			"CR":               strings.ReplaceAll(clean, "\n", "\r"),
			"blank lines":      "\n" + strings.ReplaceAll(clean, "\n", " \n\n"),
			"no last line end": strings.TrimSpace(clean),
			"gzip in two":      gzipped(t, clean[:half]) + gzipped(t, clean[half:]),
			"zstd":             zstdPacked(t, clean),
			"zip from a Mac":   zipped(t, "model/", "", "model/x", gzipped(t, clean), "__MACOSX/model/._x", "junk"),
		} {
			m, err := format.Read(t.Context(), iotest.OneByteReader(strings.NewReader(content)), "misleading.gmin", format.ReadOptions{})
			if err != nil {
				t.Errorf("%s, %s: %v", f, way, err)
			} else if got := describe(m.Network); got != want || m.Format != f {
				t.Errorf("%s, %s: got %s, %s", f, way, m.Format, got)
			}
		}
	}
}

func TestBzip2(t *testing.T) {
	const packed = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x7c\xf3\x8e\xcc\x00\x00\x07\xd9\x80\x00\x10\x40\x00\x70\x00\x00\x23\x40\x00\x20\x00\x31\x06\x4c\x40\xd3\x40\x7a\x93\x77\xc9\x9a\x90\xc1\x78\xbb\x92\x29\xc2\x84\x83\xe7\x9c\x76\x60"
	checkReads(t, []readCase{{"bzip2", packed, "1 = 2", ""}})
}

func TestDamagedInput(t *testing.T) {
	_, lines := manyArcs(20_000)
	long := strings.Join(lines, "\n")
	packed := gzipped(t, long)
	flipped := packed[:len(packed)-6] + "\xff\xff" + packed[len(packed)-4:]
	checkRefusals(t, "input", [][2]string{
		{packed[:len(packed)/2], "the gzip data is cut short"},
		{packed[:5], "the gzip data is cut short"},
		{flipped, "the gzip data is damaged"},
		{zstdPacked(t, long)[:1000], "the zstd data is cut short"},
		{zipped(t, "a", long)[:1000], "the zip data is damaged"},
		{zipped(t, strings.Split("a  b  c  d  e  f  g  h  i ", " ")...), "the zip holds 9 files"},
		{gzipped(t, gzipped(t, gzipped(t, gzipped(t, gzipped(t, "p min 1 0"))))), "too many times"},
		{"\xfd7zXZ\x00 and so on", "xz"},
		{"\x7fELF\x02\x01\x01\x00 and so on", "binary data"},
		{"Dear reader\n", "the format is not recognised"},
	})
}

func TestTextUnderTheNameOfABinaryFormat(t *testing.T) {
	for _, name := range []string{"a.xlsx", "a.gfn", "a.npz"} {
		checkRefusals(t, name, [][2]string{{"hello\n", "the content is text of no known format"}})
	}
}

func TestSizeLimit(t *testing.T) {
	_, lines := manyArcs(20_000)
	long := strings.Join(lines, "\n")
	m := read(t, long)
	for way, content := range map[string]string{
		"plain": long, "gzip": gzipped(t, long), "zstd": zstdPacked(t, long), "zip": zipped(t, "a", long), "xlsx": write(t, m, format.XLSX),
	} {
		limit := int64(max(len(long), len(content)) - 1)
		if _, err := format.Read(t.Context(), strings.NewReader(content), way, format.ReadOptions{MaxBytes: limit}); !errors.Is(err, format.ErrTooLarge) {
			t.Errorf("%s gave %v", way, err)
		}
	}
	readWith(t, gzipped(t, long), format.ReadOptions{MaxBytes: int64(len(long))})
}

// endless gives comments for ever, and cancels after some.
type endless struct {
	reads  int
	cancel context.CancelFunc
}

func (e *endless) Read(p []byte) (int, error) {
	if e.reads++; e.reads == 100_000 {
		e.cancel()
	}
	return copy(p, "c more\n"[:min(len(p), 7)]), nil
}

func TestCancellingStopsTheReading(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in := io.MultiReader(strings.NewReader("p min 1 0\n"), &endless{cancel: cancel})
	if _, err := format.Read(ctx, in, "input", format.ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestConvertToGFN(t *testing.T) {
	_, lines := manyArcs(70_000)
	long := strings.Join(lines, "\n")
	for _, content := range []string{long, write(t, read(t, long), format.GFN), sample(t, "lake.csv"), boundsAsRows, "p max 2 1\nn 1 s\nn 2 t\na 1 2 3\n"} {
		var out strings.Builder
		m, err := format.ConvertToGFN(t.Context(), &out, strings.NewReader(content), "input", format.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if m.NumArcs() != 0 || describe(read(t, out.String()).Network) != describe(read(t, content).Network) {
			t.Errorf("%.20q changed on its way", content)
		}
	}
}
