// Command release builds the archives and Python wheels of a release, and their checksums.
// Run it at the root of the checkout:
//
//	go run ./deploy/release [-version v1.2.3] [-dir dist] [OS/ARCH...]
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const allTargets = "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64"

// release is one run of the command.
type release struct {
	version, dir string
	// time dates every file in the archives, so that a commit always gives the same bytes.
	time time.Time
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "the version to build in (default from git describe)")
	flag.StringVar(&r.dir, "dir", "dist", "where the archives go")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = strings.Fields(allTargets)
	}
	if err := r.run(targets); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// git returns fallback outside a git checkout.
func git(fallback string, args ...string) string {
	out, err := exec.Command("git", args...).Output()
	if err != nil {
		return fallback
	}
	return strings.TrimSpace(string(out))
}

func (r *release) run(targets []string) error {
	if r.version == "" {
		r.version = git("devel", "describe", "--tags", "--always", "--dirty")
	}
	if !dotted.MatchString(r.version) { // without which Pyomo takes the solver for missing, and pip refuses the wheel
		r.version = "v0.0.0-" + r.version
	}
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(r.version) {
		return fmt.Errorf("the version %q cannot be part of a file's name", r.version)
	}
	seconds, err := strconv.ParseInt(git(fmt.Sprint(time.Now().Unix()), "log", "-1", "--format=%ct"), 10, 64)
	r.time = time.Unix(seconds, 0).UTC()
	if err := errors.Join(err, os.MkdirAll(r.dir, 0o777)); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		products, err := r.build(target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		for _, product := range products {
			if err := os.WriteFile(filepath.Join(r.dir, product.name), product.content, product.mode); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(product.content), product.name)
			fmt.Println(filepath.Join(r.dir, product.name))
		}
	}
	return os.WriteFile(filepath.Join(r.dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// build returns the archive and the wheel for one target.
func (r *release) build(target string) ([]file, error) {
	system, arch, ok := strings.Cut(target, "/")
	if !ok {
		return nil, errors.New("a target is one of " + allTargets)
	}
	files, err := companions(system)
	if err != nil {
		return nil, err
	}
	program := file{name: "gainflow", mode: 0o755}
	if program.content, err = r.compile(system, arch); err != nil {
		return nil, err
	}
	root := strings.Join([]string{"gainflow", r.version, system, arch}, "_")
	archive, pack := file{name: root + ".tar.gz", mode: 0o666}, tarred
	if system == "windows" {
		program.name, archive.name, pack = "gainflow.exe", root+".zip", zipped
	}
	if archive.content, err = pack(root, append(files, program), r.time); err != nil || platformTags[target] == nil {
		return []file{archive}, err
	}
	wheel, err := r.wheel(os.DirFS("python"), platformTags[target], program)
	return []file{archive, wheel}, err
}

func (r *release) compile(system, arch string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "gainflow-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, "gainflow")
	link := "-ldflags=-s -X github.com/gainflow/gainflow/cmd/gainflow/internal/cli.Version=" + r.version
	cmd := exec.Command("go", "build", link, "-o", path, "./cmd/gainflow")
	// In GOFLAGS, the caller's own flags can override -trimpath.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch, "GOFLAGS=-trimpath "+os.Getenv("GOFLAGS"))
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("go build: %w", err)
	}
	return os.ReadFile(path)
}
