package settings_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

// A new option or summary field must reach a cluster, or be listed here as one that stays in its process.
func TestEveryFieldIsCarried(t *testing.T) {
	for _, c := range []struct {
		way     string
		missing []string
		local   string
	}{
		{"solver.Options to settings", fields.Missing[settings.Options, solver.Options](), "WarmStart Resume OnProgress OnCheckpoint CheckpointEvery"},
		{"format.ReadOptions to settings", fields.Missing[settings.Options, format.ReadOptions](), "Format MaxBytes Nodes"},
		{"settings to client.SubmitOptions", fields.Missing[client.SubmitOptions, settings.Options](), ""},
		{"format.Summary to client.Summary", fields.Missing[client.Summary, format.Summary](), ""},
		{"format.Column to client.Column", fields.Missing[client.Column, format.Column](), ""},
	} {
		for _, name := range c.missing {
			if !slices.Contains(strings.Fields(c.local), name) {
				t.Errorf("%s is lost on the way from %s", name, c.way)
			}
		}
	}
}

func TestClientAndServerNameParametersAlike(t *testing.T) {
	for field := range reflect.TypeFor[settings.Options]().Fields() {
		sent, _ := reflect.TypeFor[client.SubmitOptions]().FieldByName(field.Name)
		taken, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name, _, _ := strings.Cut(sent.Tag.Get("query"), ","); name != taken {
			t.Errorf("%s is sent as %q and taken as %q", field.Name, name, taken)
		}
	}
}
