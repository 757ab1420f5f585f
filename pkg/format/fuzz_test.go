package format_test

import (
	"archive/zip"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
)

const fuzzLimit = 1 << 20

// checkAnyInput wants an error, or a valid network that JSON can carry.
func checkAnyInput(t *testing.T, content string, f format.Format) {
	t.Helper()
	checkAnyInputWith(t, content, format.ReadOptions{Format: f})
}

func checkAnyInputWith(t *testing.T, content string, opts format.ReadOptions) {
	t.Helper()
	opts.MaxBytes = fuzzLimit
	m, err := format.Read(t.Context(), strings.NewReader(content), "input", opts)
	if err != nil {
		return
	}
	if err := m.Validate(); err != nil {
		t.Fatalf("the reader made a network that is not valid: %v", err)
	}
	if m.NumNodes() > 1000 {
		return
	}
	back := read(t, write(t, m, format.JSON))
	back.NodeNames, back.ArcNames, m.NodeNames, m.ArcNames = nil, nil, nil, nil
	if got, want := describe(back.Network), describe(m.Network); got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}

func fuzzFormat(f *testing.F, kind format.Format, seeds ...string) {
	f.Helper()
	for _, seed := range append(seeds, textSamples(f)[kind]) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) { checkAnyInput(t, content, kind) })
}

func FuzzDIMACS(f *testing.F) {
	fuzzFormat(f, format.DIMACS, "p min 2 1\nn 1 4\na 1 2 0 -1 3\n", "p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "p asn 2 1\nn 1\na 1 2 7\n")
}

func FuzzCALVIN(f *testing.F) {
	fuzzFormat(f, format.CALVIN, "x;\"A\";SINK;0;1,5;1;0;1,00E+12;", "j,i,u,l,a,c\nA,B,4,3,1,-2\n")
}

func FuzzMPS(f *testing.F) {
	fuzzFormat(f, format.MPS, sample(f, "reading/blank-column-name.mps"), sample(f, "reading/pulp4-maximize.mps"), oneColumn(" m 'MARKER' 'INTORG'\nRANGES\n r 2\nBOUNDS\n MI b x\n"),
		"OBJSENSE MAX\nROWS\n N  C\n G  ROW 1\nCOLUMNS\n    COL 1     ROW 1              3.0\nENDATA")
}

func FuzzLP(f *testing.F) {
	fuzzFormat(f, format.LP, boundsAsRows, nestedDefinitions, sample(f, "reading/fixed-column.lp"), "min\n 2x[1] + 3\nst\n -1 <= x[1] <= inf\nbounds\n y free\nbin\n z\nend")
}

func FuzzTable(f *testing.F) {
	fuzzFormat(f, format.CSV, riskyNames, "from;to;cost;loss (%);;node;demand;at most\nA;B;1.200,5 €;5;;A;>= 3;x\n")
}

// FuzzLayouts starts from the sheets of many trades, and varies the choices of columns too.
func FuzzLayouts(f *testing.F) {
	paths, _ := filepath.Glob(filepath.Join("testdata", "trades", "*.csv")) // the pattern is sound
	for i, path := range paths {
		f.Add(sample(f, filepath.Join("trades", filepath.Base(path))), []string{"", "ignore=*", "supply=@C1\ncapacity=@A1", "cost=a+b"}[i%4])
	}
	f.Fuzz(func(t *testing.T, content, columns string) {
		checkAnyInputWith(t, content, format.ReadOptions{Format: format.CSV, Columns: columns})
	})
}

func FuzzJSON(f *testing.F) {
	fuzzFormat(f, format.JSON, sample(f, "reading/networkx-tuples.json"), sample(f, "trades/analyst.json"), `{"sense":"max","offset":1,"nodes":{"A":5},"links":[{"u":"A","v":"\u0042","weight":1,"x":[{}]}]}`)
}

// FuzzDetection covers recognition, encodings and containers.
func FuzzDetection(f *testing.F) {
	for _, content := range textSamples(f) {
		f.Add(content)
	}
	const small = "p min 2 1\na 1 2 0 1 1\n"
	fuzzFormat(f, "", gzipped(f, small), zstdPacked(f, small), zipped(f, "a", oneArc, "b", twoNodes), "\xff\xfep\x00 \x00")
}

// FuzzXLSX varies the XML, which random changes to the archive would never reach past its checksums.
func FuzzXLSX(f *testing.F) {
	m, err := format.Read(f.Context(), strings.NewReader(oneArc+twoNodes), "", format.ReadOptions{})
	if err != nil {
		f.Fatal(err)
	}
	packed := write(f, m, format.XLSX)
	archive, err := zip.NewReader(strings.NewReader(packed), int64(len(packed)))
	if err != nil {
		f.Fatal(err)
	}
	sheet, err := fs.ReadFile(archive, "xl/worksheets/sheet1.xml")
	if err != nil {
		f.Fatal(err)
	}
	const book = `<workbook><sheets><sheet name="A" id="1"/></sheets></workbook>`
	const related = `<R><Relationship Id="1" Type="worksheet" Target="a"/><Relationship Type="sharedStrings" Target="b"/><Relationship Type="styles" Target="c"/></R>`
	const shared, styles = `<sst><si><t>from</t></si><si><r><t>t</t></r><t>o_x0020_</t></si><si><t>cost</t></si></sst>`,
		`<s><numFmts><numFmt numFmtId="164" formatCode="[Red]0%"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs></s>`
	f.Add(string(sheet), shared, styles)
	f.Add(strings.Replace(string(sheet), "</sheetData>", `</sheetData><mergeCells><mergeCell ref="A1:A2"/></mergeCells>`, 1), shared, styles)
	f.Add(`<w><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row><row r="3"><c><v>1</v></c><c t="b"><v>1</v></c><c r="C3" s="0"><f/><v>2</v></c></row></w>`, shared, styles)
	f.Fuzz(func(t *testing.T, sheet, shared, styles string) {
		checkAnyInput(t, zipped(t, "xl/workbook.xml", book, "xl/_rels/workbook.xml.rels", related, "xl/a", sheet, "xl/b", shared, "xl/c", styles), "")
	})
}

func FuzzSolution(f *testing.F) {
	f.Add(sample(f, "canal-solution-v1.json"))
	f.Add(`{"status":"unbounded","bound_rows":1,"node":["a","b"],"arcs":3,"arc":[1],"flow":[1],"ray":[1],"farkas":[1,2]}`)
	f.Fuzz(func(t *testing.T, content string) {
		stored, err := format.ReadSolution(strings.NewReader(content), "input")
		if err != nil || (stored.Support != nil && stored.Support.NumArcs > fuzzLimit) {
			return
		}
		if err := stored.WriteJSON(io.Discard); err != nil {
			t.Fatalf("what was read cannot be written: %v", err)
		}
	})
}
