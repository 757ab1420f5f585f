package cli

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// visibleCommands returns those that run, by their path after "gainflow".
func visibleCommands(parent *cobra.Command) map[string]*cobra.Command {
	commands := map[string]*cobra.Command{}
	for _, cmd := range parent.Commands() {
		if cmd.HasAvailableSubCommands() {
			maps.Copy(commands, visibleCommands(cmd))
		} else if !cmd.Hidden {
			commands[strings.TrimPrefix(cmd.CommandPath(), "gainflow ")] = cmd
		}
	}
	return commands
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// In docs/commands.md a paragraph "For `a` and `b`:" gives the table below it to those commands.
func TestReferenceListsEveryCommandAndFlag(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	commands, documented := visibleCommands(rootCommand()), map[string][]string{}
	paragraphs := strings.Split(strings.ReplaceAll(string(page), "\r", ""), "\n\n")
	for i, paragraph := range paragraphs {
		if strings.HasPrefix(paragraph, "For `") && strings.HasSuffix(paragraph, ":") {
			flags := captures(`--([a-z-]+)`, strings.Join(captures(`(?m)^\|([^|]*)\|`, strings.SplitN(paragraphs[i+1], "\n", 3)[2]), " "))
			for _, name := range captures("`([^`]+)`", paragraph) {
				documented[name] = append(documented[name], flags...)
			}
		}
	}
	for name := range documented {
		if commands[name] == nil {
			t.Errorf("docs/commands.md has flags for %q, which is no command", name)
		}
	}
	for name, cmd := range commands {
		if usage := name + strings.TrimPrefix(cmd.Use, cmd.Name()); !strings.Contains(string(page), "`"+usage+"`") {
			t.Errorf("docs/commands.md lacks `%s`", usage)
		}
		var flags []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden {
				flags = append(flags, flag.Name)
			}
		})
		slices.Sort(flags)
		if listed := slices.Sorted(slices.Values(documented[name])); !slices.Equal(listed, flags) {
			t.Errorf("docs/commands.md gives %s the flags\n%v, but it has\n%v", name, listed, flags)
		}
	}
}
