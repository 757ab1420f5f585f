package credentials

import (
	"crypto/x509"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func generated(tb testing.TB, hosts ...string) (path func(name string) string) {
	dir := filepath.Join(tb.TempDir(), "secrets")
	if err := Generate(dir, hosts); err != nil {
		tb.Fatal(err)
	}
	return func(name string) string { return filepath.Join(dir, name) }
}

func TestOnlyCoordinatorsCanServe(t *testing.T) {
	path := generated(t, "solver.example", "192.0.2.1")
	token, _ := os.ReadFile(path(TokenFile))
	for _, role := range roles() {
		creds, err := LoadAs(path(role.File()), role)
		if err != nil {
			t.Fatal(err)
		}
		for _, host := range []string{serverName, "localhost", "solver.example", "192.0.2.1"} {
			if _, err := creds.pair.Leaf.Verify(x509.VerifyOptions{Roots: creds.authority, DNSName: host}); (err == nil) != (role == Coordinator) {
				t.Errorf("a %s serving as %s: %v", role, host, err)
			}
		}
		if creds.AcceptsToken(strings.TrimSpace(string(token))) != (role == Coordinator) || creds.AcceptsToken("") {
			t.Errorf("a %s judges tokens wrongly", role)
		}
		if info, _ := os.Stat(path(role.File())); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has the mode %v", role.File(), info.Mode())
		}
	}
	for _, name := range []string{AuthorityFile, TokenFile, Worker.File(), "missing"} {
		if _, err := LoadAs(path(name), Coordinator); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s as a coordinator's gives %v", name, err)
		}
	}
}

func TestGenerateNeverOverwrites(t *testing.T) {
	path := generated(t)
	before, _ := os.ReadFile(path(TokenFile))
	if err := Generate(path(""), nil); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a whole set gives %v", err)
	}
	os.Remove(path(Worker.File()))
	if err := Generate(path(""), nil); err == nil || errors.Is(err, fs.ErrExist) {
		t.Errorf("part of a set gives %v", err)
	}
	if after, _ := os.ReadFile(path(TokenFile)); string(after) != string(before) {
		t.Error("the token has changed")
	}
}

func FuzzParse(f *testing.F) {
	sound, _ := os.ReadFile(generated(f)(Coordinator.File()))
	f.Add(sound)
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := parseRoleFile(data)
		if err != nil {
			return
		}
		if creds, err := file.credentials(); err == nil && (creds.ClientTLS().RootCAs == nil || creds.AcceptsToken("")) {
			t.Error("credentials without an authority, or with an empty token")
		}
	})
}

func FuzzSession(f *testing.F) {
	creds, err := Load(generated(f)(Coordinator.File()))
	if err != nil {
		f.Fatal(err)
	}
	f.Add("id.99999999999.signature")
	f.Fuzz(func(t *testing.T, text string) {
		if _, ok := creds.OpenSession(text); ok {
			t.Error("a session that nobody was given")
		}
	})
}
