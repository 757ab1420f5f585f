package number

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// checkAgainstStrconv holds Parse to its plain twin, to the bit.
func checkAgainstStrconv(t *testing.T, s string) {
	t.Helper()
	got, ok := Parse(s)
	want, err := strconv.ParseFloat(s, 64)
	wantOK := err == nil && !math.IsNaN(want) && !strings.ContainsAny(s, "xX_")
	if ok != wantOK || (ok && math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("Parse(%q) = %v, %v; want %v, %v", s, got, ok, want, wantOK)
	}
}

func TestParseIsCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(n int) string {
		b := make([]byte, n)
		for i := range b {
			b[i] = "0123456789009"[random.IntN(13)]
		}
		return string(b)
	}
	for range 200_000 {
		s := digits(random.IntN(12)) + "." + digits(random.IntN(14))
		checkAgainstStrconv(t, s)
		checkAgainstStrconv(t, "-"+s)
		checkAgainstStrconv(t, digits(random.IntN(22)))
	}
	// Values half way between two floats, and their neighbours.
	for range 50_000 {
		whole := strconv.FormatUint(1<<52+random.Uint64N(1<<52), 10)
		for _, fraction := range []string{".5", ".499", ".501", ".500"} {
			checkAgainstStrconv(t, whole+fraction)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{
		"", "0", "-0", ".5", "5.", ".", "-", "1e", "1e5", "1.00E+12", "1e999", "4.9e-324", "inf", "-inf", "Infinity", "infi", "nan",
		"0x10", "1_0", "+3", "9007199254740993", "18446744073709551616", "12345678", "1234567.1234567", "0.0020000000949949",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		checkAgainstStrconv(t, s)
		for _, mark := range []byte{0, '.', ','} {
			if x, err := (Style{Mark: mark}).Parse(s); err == nil && math.IsNaN(x) {
				t.Fatalf("%q gave NaN", s)
			}
		}
	})
}

func TestAppendReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		for _, x := range []float64{math.Float64frombits(random.Uint64()), random.NormFloat64() * 1e3, math.Inf(-1)} {
			if got, ok := Parse(String(x)); !math.IsNaN(x) && (!ok || got != x) {
				t.Fatalf("%v was written as %s", x, String(x))
			}
		}
	}
}

func TestStyles(t *testing.T) {
	point, comma, assumed, unknown := Style{Mark: '.'}, Style{Mark: ','}, Style{Mark: '.', Assumed: true}, Style{}
	for _, c := range []struct {
		style Style
		cell  string
		want  float64
		fault string
	}{
		{point, "1,234.5", 1234.5, ""},
		{point, "1,234", 1234, ""},
		{point, "12,34,567", 1234567, ""},
		{point, "$1,000", 1000, ""},
		{point, "-$5", -5, ""},
		{point, "(2.5)", -2.5, ""},
		{point, "−7", -7, ""},
		{point, "97.3%", 0.973, ""},
		{point, "1'000.5", 1000.5, ""},
		{point, "∞", math.Inf(1), ""},
		{comma, "1.234,5 €", 1234.5, ""},
		{comma, "1.234", 1234, ""},
		{comma, "1\u202f234,5", 1234.5, ""},
		{comma, "1,00E+12", 1e12, ""},
		{assumed, "1.234", 1.234, ""},
		{unknown, "0,125", 0.125, ""},
		{assumed, "1,234", 0, "--decimal"},
		{unknown, "1.234", 0, "--decimal"},
		{point, "0,5", 0, "decimal comma"},
		{comma, "0.5", 0, "decimal point"},
		{point, "1,23,4", 0, "not a number"},
		{point, "1 2", 0, "not a number"},
		{point, "--1", 0, "not a number"},
		{point, "NaN", 0, "not a number"},
		{point, "$", 0, "not a number"},
	} {
		got, err := c.style.Parse(c.cell)
		if got != c.want || (err == nil) != (c.fault == "") || (err != nil && !strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%+v read %q as %v, %v; want %v, %q", c.style, c.cell, got, err, c.want, c.fault)
		}
	}
}
