// Command release builds the archives of a release, and their checksums. Run it at the root of the checkout:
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
		name, archive, err := r.build(target)
		if err == nil {
			err = os.WriteFile(filepath.Join(r.dir, name), archive, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(r.dir, name))
	}
	return os.WriteFile(filepath.Join(r.dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// build returns the archive for one target.
func (r *release) build(target string) (name string, archive []byte, err error) {
	system, arch, ok := strings.Cut(target, "/")
	if !ok {
		return "", nil, errors.New("a target is one of " + allTargets)
	}
	files, err := companions(system)
	if err != nil {
		return "", nil, err
	}
	binary, err := r.compile(system, arch)
	if err != nil {
		return "", nil, err
	}
	root := strings.Join([]string{"gainflow", r.version, system, arch}, "_")
	if system == "windows" {
		archive, err = zipped(root, append(files, file{"gainflow.exe", 0o755, binary}), r.time)
		return root + ".zip", archive, err
	}
	archive, err = tarred(root, append(files, file{"gainflow", 0o755, binary}), r.time)
	return root + ".tar.gz", archive, err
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
