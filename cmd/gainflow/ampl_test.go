package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/cmd/gainflow/internal/cli"
	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// amplModels returns a directory with copies of the sample models.
func amplModels(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../pkg/format/testdata/nl")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// callSolver calls gainflow as a modelling system does, and returns the .sol file with | for its line ends.
func callSolver(t *testing.T, stub string, options ...string) string {
	t.Helper()
	var printed strings.Builder
	if code := cli.Main(append([]string{stub, "-AMPL"}, options...), nil, &printed, &printed); code != 0 {
		t.Fatalf("the exit code is %d: %s", code, &printed)
	}
	sol, err := os.ReadFile(strings.TrimSuffix(stub, ".nl") + ".sol")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(sol), "\n", "|")
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in %s", part, got)
		}
	}
}

func TestAMPLResults(t *testing.T) {
	dir := amplModels(t)
	for call, want := range map[string][]string{
		"water":                        {": optimal; objective 147|", "|2|2|3|3|0|5|30|16|70|objno 0 0|"},
		"water.nl maximize=False":      {"objective 147|"},
		"water maximize":               {": unbounded|", "|objno 0 300|"},
		"infeasible.nl":                {": infeasible|", "town", "canal", "relax=1", "|objno 0 200|"},
		"infeasible relax 1 outlev=1":  {"RELAXED", " 75 ", "|objno 0 101|"},
		"unbounded":                    {"symbolic_solver_labels", "|objno 0 300|"},
		"water timelimit = 1e-9":       {"limit|", "|2|0|3|0|objno 0 400|"},
		"nonlinear":                    {"failure: line 18: the model is nonlinear", "|2|0|3|0|objno 0 500|"},
		"three-entries":                {"not a generalized network", "|objno 0 500|"},
		"water thread=2":               {`unknown option "thread"`, "|objno 0 500|"},
		"water threads":                {"the option threads cannot be", "|objno 0 500|"},
		"water engine fast":            {`unknown engine "fast"`, "|objno 0 500|"},
		"water no_presolve priority=1": {"needs the option server", "|objno 0 500|"},
	} {
		words := strings.Fields(call)
		t.Run(call, func(t *testing.T) { wantAll(t, callSolver(t, filepath.Join(dir, words[0]), words[1:]...), want...) })
	}
	var printed strings.Builder
	if code := cli.Main([]string{filepath.Join(dir, "absent"), "-AMPL"}, nil, &printed, &printed); code != 1 {
		t.Errorf("without a model the exit code is %d: %s", code, &printed)
	}
}

func TestAMPLOptionsFromTheEnvironment(t *testing.T) {
	dir := amplModels(t)
	plan := filepath.Join(dir, "the plan.csv")
	t.Setenv("gainflow_options", `maximize=1 threads 2 output="`+plan+`"`)
	wantAll(t, callSolver(t, filepath.Join(dir, "water"), "maximize=0", "output="+plan), "objective 147|")
	table, err := os.ReadFile(plan)
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, string(table), "canal")
}

func TestAMPLOnACluster(t *testing.T) {
	testenv.Long(t)
	dir, server := amplModels(t), testenv.Coordinator(t, testenv.Binary(t)).Address
	for _, name := range []string{"water", "bounds-as-rows", "infeasible"} {
		_, here, _ := strings.Cut(callSolver(t, filepath.Join(dir, name)), "Options")
		wantAll(t, callSolver(t, filepath.Join(dir, name), "server="+server, "batch=ampl"), here)
	}
	// Without comments, only the files beside the model have its names.
	if err := os.Rename(filepath.Join(dir, "unbounded.nl"), filepath.Join(dir, "water.nl")); err != nil {
		t.Fatal(err)
	}
	var printed strings.Builder
	cli.Main([]string{"submit", filepath.Join(dir, "water.nl"), "--wait", "--server", server}, nil, &printed, &printed)
	wantAll(t, printed.String(), "unbounded", "town")
}

// AMPL's own library writes each model as text and as binary, and reads the answers. It stops before the result code of
// an answer that has no values.
func TestAMPLSolverLibrary(t *testing.T) {
	testenv.Long(t)
	const headers = "/usr/include/ampl-netlib-solvers"
	if _, err := os.Stat(headers); err != nil {
		testenv.Missing(t, "Debian's libamplsolver-dev")
	}
	dir := amplModels(t)
	run := func(program string, args ...string) string {
		out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
		if err != nil {
			t.Fatalf("%s %v: %v\n%s", program, args, err, out)
		}
		return string(out)
	}
	caller := filepath.Join(dir, "caller")
	run(testenv.Program(t, "gcc"), "-I"+headers, "-o", caller, "testdata/ampl/caller.c", "-lamplsolver", "-lm", "-ldl")
	for name, want := range map[string][]string{
		"water":          {"code 0", "objective 147\n", "duals 0 5\n", "values 30 16 70\n"},
		"expression":     {"code 0", "objective 182\n", "duals -2 5\n"},
		"bounds-as-rows": {"code 0", "objective 170\n", "duals 3 -3.88889 0 0 0 0 0 1.11111\n"},
		"infeasible":     {": infeasible\n"},
		"unbounded":      {"code 300"},
		"nonlinear":      {"it has a power"},
		"three-entries":  {"not a generalized network"},
	} {
		for _, form := range []string{"text", "binary"} {
			stub := filepath.Join(dir, name+"-"+form)
			run(caller, form, filepath.Join(dir, name), stub)
			if written, err := os.ReadFile(stub + ".nl"); err != nil || (written[0] == 'b') != (form == "binary") {
				t.Fatalf("%s is not %s: %v", stub, form, err)
			}
			callSolver(t, stub)
			wantAll(t, run(caller, "read", stub), want...)
		}
	}
}
