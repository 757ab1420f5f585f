package cli

import (
	"regexp"
	"strings"
	"testing"
)

func TestVersionIsAlwaysDotted(t *testing.T) {
	for recorded, want := range map[string]string{
		"": unreleased, "(devel)": unreleased, "v1.4.2": "v1.4.2", "v0.0.0-20260101-abc": unreleased + ".20260101-abc",
	} {
		if got := versionOf(recorded); got != want {
			t.Errorf("%q gives %q, want %q", recorded, got, want)
		}
	}
	for _, arg := range []string{"-v", "--version", "version"} {
		var out strings.Builder
		if code := Main([]string{arg}, nil, &out, &out); code != 0 || !regexp.MustCompile(`^gainflow version v\d+\.\d+\.\d+\S*\n$`).MatchString(out.String()) {
			t.Errorf("gainflow %s exits with %d and prints %q", arg, code, &out)
		}
	}
}
