package cli

import "runtime/debug"

// Version is set when a release is linked, with -ldflags "-X github.com/gainflow/gainflow/cmd/gainflow/internal/cli.Version=v1.2.3".
var Version string

const rootExample = `  gainflow solve model.gmin
  gainflow solve links.csv.gz --output solution.json
  gainflow verify links.csv.gz solution.json
  gainflow convert model.lp model.xlsx`

// version falls back on what the go command recorded.
func version() string {
	if Version != "" {
		return Version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
