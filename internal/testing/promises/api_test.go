package promises

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

const module = "github.com/gainflow/gainflow"

// publicPackages loads those that a program outside the module can import.
func publicPackages(t *testing.T, dir string) *apidiff.Module {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-buildvcs=false", "-export", "-f", "{{.ImportPath}} {{.Export}}",
		"./pkg/...", "./protocol", "./coordinator", "./worker")
	list.Dir, list.Stderr = dir, os.Stderr
	out, err := list.Output()
	check(t, err)
	found := &apidiff.Module{Path: module}
	var export string
	from := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(export) })
	for line := range strings.Lines(string(out)) {
		var path string
		if path, export, _ = strings.Cut(strings.TrimSpace(line), " "); !strings.Contains(path, "/internal") {
			pkg, err := from.Import(path)
			check(t, err)
			found.Packages = append(found.Packages, pkg)
		}
	}
	return found
}

// wireNames lists the names that the exported structs' fields have in JSON and msgpack, which apidiff does not look at.
func wireNames(m *apidiff.Module) (names []string) {
	for _, pkg := range m.Packages {
		for _, name := range pkg.Scope().Names() {
			fields, ok := pkg.Scope().Lookup(name).Type().Underlying().(*types.Struct)
			for i := 0; ok && token.IsExported(name) && i < fields.NumFields(); i++ {
				for _, encoding := range []string{"json", "msgpack"} {
					if tag, tagged := reflect.StructTag(fields.Tag(i)).Lookup(encoding); tagged {
						names = append(names, fmt.Sprintf("%s.%s.%s has %s:%q", pkg.Name(), name, fields.Field(i).Name(), encoding, tag))
					}
				}
			}
		}
	}
	return names
}

func TestGoAPI(t *testing.T) {
	released, today := publicPackages(t, testenv.ReleasedSource(t)), publicPackages(t, testenv.Checkout(t))
	for _, change := range apidiff.ModuleChanges(released, today).Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
	wantKept(t, "the tags of fields", wireNames(released), wireNames(today))
}
