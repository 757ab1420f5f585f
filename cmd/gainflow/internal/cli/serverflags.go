package cli

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gainflow/gainflow/internal/system/machine"
)

// flagsFromEnv gives the named flags, or all of them, their environment variable's value unless they were set:
// --log-level reads GAINFLOW_LOG_LEVEL.
func flagsFromEnv(cmd *cobra.Command, names ...string) error {
	flags := cmd.Flags()
	if len(names) == 0 {
		flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	}
	for _, name := range names {
		variable := "GAINFLOW_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
		value := os.Getenv(variable)
		if value == "" || flags.Changed(name) {
			continue
		}
		if err := flags.Lookup(name).Value.Set(value); err != nil {
			return usageError{fmt.Errorf("%s: %w", variable, err)}
		}
	}
	return nil
}

// logFlags are the flags with which a server's log is set up.
type logFlags struct{ level, format string }

func (f *logFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.level, "log-level", "info", "debug, info, warn or error")
	cmd.Flags().StringVar(&f.format, "log-format", "text", "text (key=value) or json")
}

func (f *logFlags) logger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.level)) != nil {
		return nil, usageError{errors.New("--log-level takes debug, info, warn or error")}
	}
	options := &slog.HandlerOptions{Level: level}
	switch f.format {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	}
	return nil, usageError{errors.New("--log-format takes text or json")}
}

// byteSize is a flag that takes a size such as 4GiB.
type byteSize int64

func (*byteSize) Type() string { return "size" }

func (b *byteSize) String() string {
	if *b == 0 {
		return "0"
	}
	return strings.ReplaceAll(machine.FormatBytes(int64(*b)), " ", "")
}

func (b *byteSize) Set(text string) error {
	size, err := machine.ParseBytes(text)
	*b = byteSize(size)
	return err
}
