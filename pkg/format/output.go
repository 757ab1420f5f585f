package format

import (
	"archive/zip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
)

// writeFile replaces path atomically, compressing as its name asks.
func writeFile(path string, write func(io.Writer) error) error {
	return atomicfile.Write(path, func(file *os.File) error {
		stem, ext, packing := splitName(path)
		switch strings.ToLower(packing) {
		case ".gz":
			packed := gzip.NewWriter(file)
			return errors.Join(write(packed), packed.Close())
		case ".zst":
			packed, err := zstd.NewWriter(file)
			if err != nil {
				return err
			}
			return errors.Join(write(packed), packed.Close())
		case ".zip":
			archive := zip.NewWriter(file)
			member, err := archive.Create(filepath.Base(stem + ext))
			if err != nil {
				return err
			}
			return errors.Join(write(member), archive.Close())
		}
		return write(file)
	})
}
