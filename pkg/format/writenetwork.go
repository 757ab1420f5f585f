package format

import (
	"errors"
	"io"
)

// WriteNetworkFile writes a network in the format f or, if that is "", the one that path suggests.
func WriteNetworkFile(path string, m *Model, f Format) (warnings []string, err error) {
	if f == "" {
		f = ByName(path)
	}
	err = writeFile(path, func(w io.Writer) error {
		warnings, err = WriteNetwork(w, m, f)
		return err
	})
	return warnings, err
}

// WriteNetwork writes a network, or refuses one that the format cannot express.
// The warnings say what had to be restated, or was lost, without changing the optimum.
func WriteNetwork(_ io.Writer, _ *Model, _ Format) (warnings []string, err error) {
	return nil, errors.ErrUnsupported
}
