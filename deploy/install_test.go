package deploy_test

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	modzip "golang.org/x/mod/zip"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

const modulePath = "github.com/gainflow/gainflow"

// tryInstalled works a binary from a directory that has nothing of the checkout but one model.
func tryInstalled(t *testing.T, binary, version string) {
	t.Helper()
	user := shell{t: t, dir: t.TempDir(), env: []string{"GAINFLOW_CREDENTIALS="}}
	check(t, os.WriteFile(filepath.Join(user.dir, "model.csv"), must(os.ReadFile("../examples/reservoir.csv"))(t), 0o600))
	user.prints(version, binary, "--version")
	user.prints("394.2", binary, "solve", "model.csv", "--output", "report.html")

	first := testenv.Coordinator(t, binary)
	testenv.Worker(t, binary, "--join", first.Address)
	testenv.Coordinator(t, binary, "--join", first.Address)
	last := testenv.Coordinator(t, binary, "--join", first.Address)
	user.prints("394.2", binary, "submit", "model.csv", "--wait", "--server", last.Address, "--output", "plan.json")
	user.run(binary, "verify", "model.csv", "plan.json")
	page := must(http.Get("http://" + last.Address + "/assets/main.js"))(t) //nolint:bodyclose // the linter cannot see through must
	defer page.Body.Close()
	if page.StatusCode != http.StatusOK {
		t.Errorf("the page's script: %s", page.Status)
	}
}

func TestReleaseArchive(t *testing.T) {
	slow(t)
	testenv.Long(t)
	tar, dist, target := testenv.Program(t, "tar"), t.TempDir(), runtime.GOOS+"/"+runtime.GOARCH
	// Without -trimpath, the build shares the cache of the other tests.
	checkout := shell{t, testenv.Checkout(t), []string{"GOFLAGS=-trimpath=false -buildvcs=false"}}
	built := strings.Split(checkout.run("go", "run", "./deploy/release", "-version", "v1.2.3", "-dir", dist, target), "\n")
	archive, want := built[0], ""
	for _, path := range built { // the archive and the wheel
		want += fmt.Sprintf("%x  %s\n", sha256.Sum256(must(os.ReadFile(path))(t)), filepath.Base(path))
	}
	if got := string(must(os.ReadFile(filepath.Join(dist, "SHA256SUMS")))(t)); got != want {
		t.Errorf("SHA256SUMS holds %q, not %q", got, want)
	}
	shell{t: t, dir: dist}.run(tar, "-xf", archive)
	root := filepath.Join(dist, "gainflow_v1.2.3_"+runtime.GOOS+"_"+runtime.GOARCH)
	must(os.Stat(filepath.Join(root, "examples", "reservoir.csv")))(t)
	tryInstalled(t, filepath.Join(root, "gainflow"), "v1.2.3")
}

type checkoutFile string

func (f checkoutFile) Path() string                 { return string(f) }
func (f checkoutFile) Lstat() (fs.FileInfo, error)  { return os.Lstat(filepath.Join("..", string(f))) }
func (f checkoutFile) Open() (io.ReadCloser, error) { return os.Open(filepath.Join("..", string(f))) }

// publish packs the checkout as the go command packs a git repository, under the same rules for names and sizes. It
// returns a new version, and the environment in which the go command finds that.
func publish(t *testing.T) (version string, env []string) {
	t.Helper()
	if _, err := os.Stat("../.git"); err != nil {
		testenv.Missing(t, "a git checkout")
	}
	checkout := shell{t: t, dir: ".."}
	var files []modzip.File
	for name := range strings.SplitSeq(checkout.run(testenv.Program(t, "git"), "ls-files", "-z", "-co", "--exclude-standard"), "\x00") {
		if _, err := checkoutFile(name).Lstat(); name != "" && err == nil {
			files = append(files, checkoutFile(name))
		}
	}
	proxy, version := t.TempDir(), "v0.0.1-test"+strings.ToLower(rand.Text()[:10])
	versions := filepath.Join(proxy, modulePath, "@v")
	check(t, os.MkdirAll(versions, 0o700))
	var zipped strings.Builder
	check(t, modzip.Create(&zipped, module.Version{Path: modulePath, Version: version}, files))
	for name, content := range map[string]string{
		"list": version, version + ".info": `{"Version": "` + version + `"}`,
		version + ".mod": string(must(os.ReadFile("../go.mod"))(t)), version + ".zip": zipped.String(),
	} {
		check(t, os.WriteFile(filepath.Join(versions, name), []byte(content), 0o600))
	}

	// The usual module cache spares compiling the libraries again. This version is taken out of it afterwards.
	cache := checkout.run("go", "env", "GOMODCACHE")
	t.Cleanup(func() {
		downloads, _ := filepath.Glob(filepath.Join(cache, "cache", "download", modulePath, "@v", version+".*"))
		for _, path := range append(downloads, filepath.Join(cache, modulePath+"@"+version)) {
			check(t, os.RemoveAll(path))
		}
	})
	url := func(dir string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(dir), "/") }
	proxies := url(proxy) + "," + url(filepath.Join(cache, "cache", "download")) + "," + checkout.run("go", "env", "GOPROXY")
	return version, []string{"GOPROXY=" + proxies, "GOSUMDB=off", "GONOPROXY=none", "GOFLAGS=-modcacherw", "GOWORK=off"}
}

func TestAsAModule(t *testing.T) {
	slow(t)
	testenv.Long(t)
	version, env := publish(t)
	t.Run("go install", func(t *testing.T) {
		bin := t.TempDir()
		shell{t, bin, append([]string{"GOBIN=" + bin}, env...)}.run("go", "install", modulePath+"/cmd/gainflow@"+version)
		tryInstalled(t, filepath.Join(bin, "gainflow"), version)
	})

	// The program is the one in the manual.
	t.Run("import", func(t *testing.T) {
		_, program, _ := strings.Cut(string(must(os.ReadFile("../docs/go-api.md"))(t)), "```go\npackage main")
		program, _, _ = strings.Cut(program, "```")
		user := shell{t, t.TempDir(), env}
		check(t, os.WriteFile(filepath.Join(user.dir, "main.go"), []byte("package main"+program), 0o600))
		user.run("go", "mod", "init", "example.com/planner")
		user.run("go", "get", modulePath+"/pkg/solver@"+version, modulePath+"/pkg/format@"+version)
		user.prints("optimal 200\n[60 14]", "go", "run", ".")
		linked := user.run("go", "list", "-deps", ".", modulePath+"/pkg/format", modulePath+"/pkg/verify", modulePath+"/pkg/generate", modulePath+"/pkg/client")
		for _, unwanted := range []string{"nats", "raft", "bolt", "cobra"} {
			if strings.Contains(linked, unwanted) {
				t.Errorf("the public packages link %s:\n%s", unwanted, linked)
			}
		}
	})
}
