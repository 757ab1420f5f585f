package cli

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// Version is set when a release is linked, with -ldflags "-X github.com/gainflow/gainflow/cmd/gainflow/internal/cli.Version=v1.2.3".
var Version string

// unreleased is the version of a build from source. Modelling systems take a solver for missing unless it has a dotted one.
const unreleased = "v1.1.0-dev"

// version falls back on what the go command recorded, if that is a tagged release.
func version() string {
	if Version != "" {
		return Version
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return unreleased
	}
	return versionOf(info.Main.Version)
}

func versionOf(recorded string) string {
	if commit, untagged := strings.CutPrefix(recorded, "v0.0.0-"); untagged {
		return unreleased + "." + commit
	}
	if !strings.Contains(recorded, ".") {
		return unreleased
	}
	return recorded
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "gainflow version", version())
			return err
		},
	}
}
