package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// platformTags are pip's names for the targets. The binary is static, so it suits any C library. Go 1.26 needs macOS 12.
var platformTags = map[string][]string{
	"linux/amd64":   {"manylinux2014_x86_64", "manylinux_2_17_x86_64", "musllinux_1_1_x86_64"},
	"linux/arm64":   {"manylinux2014_aarch64", "manylinux_2_17_aarch64", "musllinux_1_1_aarch64"},
	"darwin/amd64":  {"macosx_12_0_x86_64"},
	"darwin/arm64":  {"macosx_12_0_arm64"},
	"windows/amd64": {"win_amd64"},
	"windows/arm64": {"win_arm64"},
}

var dotted = regexp.MustCompile(`^v?(\d+(?:\.\d+)+)(.*)$`)

// pythonVersion restates a version as PEP 440 has them. v1.2.3-rc.1 is a pre-release, and any other suffix a local label.
func pythonVersion(version string) string {
	parts := dotted.FindStringSubmatch(strings.ToLower(version))
	if candidate := regexp.MustCompile(`^-(a|b|rc)(?:lpha|eta)?\.?(\d+)$`).FindStringSubmatch(parts[2]); candidate != nil {
		return parts[1] + candidate[1] + candidate[2]
	}
	label := strings.Join(regexp.MustCompile(`[a-z0-9]+`).FindAllString(parts[2], -1), ".")
	return strings.TrimSuffix(parts[1]+"+"+label, "+")
}

// wheel packs the Python package with the program among its scripts, as python/packaging/backend.py does for pip.
func (r *release) wheel(python fs.FS, platforms []string, program file) (file, error) {
	version := pythonVersion(r.version)
	stem := "gainflow-" + version
	info := stem + ".dist-info/"
	modules, _ := fs.Glob(python, "src/gainflow/*.py") // the pattern is well formed
	var files []file
	var failures []error
	read := func(name string) []byte {
		content, err := fs.ReadFile(python, name)
		failures = append(failures, err)
		return content
	}
	for _, name := range append(modules, "src/gainflow/py.typed") {
		files = append(files, file{"gainflow/" + path.Base(name), 0o644, read(name)})
	}
	description := "Wheel-Version: 1.0\nGenerator: gainflow\nRoot-Is-Purelib: false\n"
	for _, platform := range platforms {
		description += "Tag: py3-none-" + platform + "\n"
	}
	files = append(files,
		file{stem + ".data/scripts/" + program.name, program.mode, program.content},
		file{info + "METADATA", 0o644, bytes.ReplaceAll(read("packaging/METADATA"), []byte("{version}"), []byte(version))},
		file{info + "entry_points.txt", 0o644, read("packaging/entry_points.txt")},
		file{info + "WHEEL", 0o644, []byte(description)})
	var record []byte
	for _, f := range files {
		sum := sha256.Sum256(f.content)
		record = fmt.Appendf(record, "%s,sha256=%s,%d\n", f.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(f.content))
	}
	content, err := zipped("", append(files, file{info + "RECORD", 0o644, fmt.Appendf(record, "%sRECORD,,\n", info)}), r.time)
	return file{stem + "-py3-none-" + strings.Join(platforms, ".") + ".whl", 0o666, content}, errors.Join(append(failures, err)...)
}
