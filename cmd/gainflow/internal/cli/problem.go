package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/format"
)

// load reads the model at path, whose arcs may stay in the file until it is closed.
func (f *readFlags) load(cmd *cobra.Command, path string) (*format.Model, error) {
	if isRegularFile(path) && isGFN(path) {
		return format.Open(cmd.Context(), path, f.readOptions())
	}
	return f.read(cmd, path)
}

func isGFN(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(gfn.Magic))
	_, err = file.ReadAt(start, 0)
	return err == nil && gfn.Is(start)
}
