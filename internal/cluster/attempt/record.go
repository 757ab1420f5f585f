package attempt

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	recordVersion = 1
	maxPoints     = 400
)

// Header is the first line of a stored checkpoint or result. The rest of the file is the solver's checkpoint, or the
// solution as JSON with only the arcs that carry flow.
type Header struct {
	Version int `json:"version"`
	// Seconds is the time spent solving so far, over all the attempts that led here.
	Seconds  float64 `json:"seconds"`
	Progress History `json:"progress"`
}

// ReadRecord returns the header of a stored checkpoint or result, and the rest of it.
func ReadRecord(r io.Reader) (header Header, rest io.Reader, err error) {
	buffer := bufio.NewReader(r)
	line, err := buffer.ReadBytes('\n')
	if err = errors.Join(err, json.Unmarshal(line, &header)); err != nil {
		return header, nil, fmt.Errorf("the stored file is not a checkpoint or a result: %w", err)
	}
	if header.Version > recordVersion {
		return header, nil, fmt.Errorf("the stored file has format version %d, and this release reads up to %d", header.Version, recordVersion)
	}
	return header, buffer, nil
}

// writeRecord writes a new file in dir, and returns its path.
func writeRecord(dir string, header Header, body func(io.Writer) error) (string, error) {
	header.Version = recordVersion
	return writeFile(dir, func(file *os.File) error {
		if err := json.NewEncoder(file).Encode(header); err != nil {
			return err
		}
		return body(file)
	})
}

// writeFile returns the path of a new file in dir, or leaves none.
func writeFile(dir string, write func(*os.File) error) (path string, err error) {
	file, err := os.CreateTemp(dir, "record-")
	if err != nil {
		return "", err
	}
	if err = cmp.Or(write(file), file.Close()); err != nil {
		os.Remove(file.Name())
		return "", err
	}
	return file.Name(), nil
}

// History is a solve's progress from its start, thinned to at most maxPoints that are spread evenly in time.
type History []solver.Progress

// With returns the history with one more point. It leaves h as it is, so a History may be shared.
func (h History) With(p solver.Progress) History {
	if n := len(h); n >= 2 && p.Seconds-h[n-2].Seconds < p.Seconds/maxPoints {
		h = h[:n-1] // the last point is always the latest, and stays only once it is far enough from the one before
	}
	if len(h) < maxPoints {
		return append(slices.Clip(h), p)
	}
	var thinned History
	for _, point := range h {
		if len(thinned) == 0 || point.Seconds-thinned[len(thinned)-1].Seconds > 2*p.Seconds/maxPoints {
			thinned = append(thinned, point)
		}
	}
	return append(thinned, p)
}

// finite returns a number that JSON can hold.
func finite(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return max(-math.MaxFloat64, min(x, math.MaxFloat64))
}
