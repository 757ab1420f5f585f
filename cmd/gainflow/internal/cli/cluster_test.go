package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

func TestClusterWarnings(t *testing.T) {
	for want, change := range map[string]func(*client.Cluster){
		"":                                      func(*client.Cluster) {},
		"b has failed to get a copy of 2 files": func(c *client.Cluster) { c.Coordinators[1].MissingFiles = 2 },
		"no coordinator has a sound copy":       func(c *client.Cluster) { c.LostFiles, c.Coordinators[0].MissingFiles = 1, 1 },
		"b is down or runs an older release":    func(c *client.Cluster) { c.Format, c.Coordinators[1].Format = 1, 1 },
		"the credentials expire on":             func(c *client.Cluster) { c.Coordinators[1].CredentialsExpire = time.Now().AddDate(0, 1, 0) },
	} {
		cluster := &client.Cluster{Format: 2, Coordinators: []client.Coordinator{
			{Address: "a", Format: 2, CredentialsExpire: time.Now().AddDate(5, 0, 0)}, {Address: "b", Format: 2},
		}}
		change(cluster)
		if got := clusterWarnings(cluster); len(got) != min(len(want), 1) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("the warnings are %q, want %q", got, want)
		}
	}
}

func TestCredentialsCommandSaysWhatComesNext(t *testing.T) {
	dir := t.TempDir()
	says := func(code int, want string, flags ...string) {
		t.Helper()
		var said strings.Builder
		if got := Main(append([]string{"credentials", dir}, flags...), nil, &said, &said); got != code || !strings.Contains(said.String(), want) {
			t.Errorf("%v exits with %d, want %d and %q:\n%s", flags, got, code, want, &said)
		}
	}
	says(1, "client.pem", "--rotate", "trust")
	says(0, "wrote credentials")
	if err := os.Remove(filepath.Join(dir, "solver.pem")); err != nil {
		t.Fatal(err)
	}
	says(0, "added solver.pem")
	says(0, "they are kept\n")
	says(2, "--rotate takes", "--rotate", "all")
	says(2, "--host goes with", "--rotate", "token", "--host", "a.example")
	says(1, `the first step is "trust"`, "--rotate", "switch")
	says(0, "--rotate switch", "--rotate", "trust")
	says(0, "--rotate finish", "--rotate", "switch")
	says(0, "client.token is new", "--rotate", "token")
	says(0, "only the latest", "--rotate", "finish")
}
