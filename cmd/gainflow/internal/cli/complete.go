package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gainflow/gainflow/pkg/generate"
)

// addCompletions tells the shell what each flag and argument takes. Left alone, it would offer files for all of them.
func addCompletions(cmd *cobra.Command) {
	if cmd.ValidArgsFunction == nil && !cmd.HasAvailableSubCommands() {
		cmd.ValidArgsFunction = argumentCompletion(cmd)
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Value.Type() != "bool" {
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, flagCompletion(cmd, flag)) // the flag exists
		}
	})
	for _, sub := range cmd.Commands() {
		addCompletions(sub)
	}
}

// argumentCompletion goes by the first word after the command's name in its usage.
func argumentCompletion(cmd *cobra.Command) cobra.CompletionFunc {
	_, arguments, _ := strings.Cut(cmd.Use, " ")
	first, _, _ := strings.Cut(arguments, " ")
	return placeholderCompletion(strings.TrimSuffix(first, "..."))
}

func flagCompletion(cmd *cobra.Command, flag *pflag.Flag) cobra.CompletionFunc {
	if values := flagValues(cmd.Name(), flag.Name); values != nil {
		if strings.HasSuffix(values[0], "=") { // a heading follows
			return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveNoSpace)
		}
		return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	}
	placeholder, _ := pflag.UnquoteUsage(flag)
	return placeholderCompletion(strings.ToUpper(placeholder))
}

func placeholderCompletion(placeholder string) cobra.CompletionFunc {
	switch placeholder {
	case "FILE", "PATH", "IN":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	case "SOLUTION.JSON":
		return cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt)
	case "DIR":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	}
	return cobra.NoFileCompletions
}

// flagValues returns nil unless the flag takes one of a few words.
func flagValues(command, flag string) []string {
	switch command + " " + flag {
	case "netgen preset":
		return presetNames(generate.NetgenPresets())
	case "gnetgen preset":
		return presetNames(generate.GnetgenPresets())
	case "magen preset":
		return presetNames(generate.MagenPresets())
	}
	words, ok := map[string]string{
		"format":          "dimacs calvin mps lp nl csv tsv xlsx json gfn npz",
		"to":              "dimacs mps lp csv tsv xlsx json gfn",
		"output-format":   "json csv tsv xlsx sol html",
		"solution-format": "json csv tsv xlsx sol html",
		"column":          "from= to= cost= profit= capacity= lower= gain= loss= node= supply= demand= max_supply= min_demand= ignore=",
		"metric":          "sqeuclidean euclidean cityblock cosine haversine",
		"decimal":         "point comma",
		"encoding":        "windows-1250 windows-1251 windows-1252 iso-8859-1 iso-8859-2 shift_jis gbk",
		"engine":          "auto serial tpgrnet pgrnet mpgrnet",
		"scan":            "linear node",
		"penalty":         "gradual big",
		"pricing":         "auto local remote",
		"state":           "queued running done failed cancelled",
		"log-level":       "debug info warn error",
		"log-format":      "text json",
	}[flag]
	if !ok {
		return nil
	}
	return strings.Fields(words)
}

func presetNames[G generate.Generator](presets []generate.Preset[G]) (names []string) {
	for _, preset := range presets {
		names = append(names, preset.Name)
	}
	return names
}
