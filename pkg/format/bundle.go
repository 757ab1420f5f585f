package format

import (
	"archive/zip"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
)

// bundleComment begins the comment of a zip that carries ReadOptions.
const bundleComment = "gainflow?"

// Bundle packs an input and the options Nodes, Encoding and Decimal into one zip, for a reader elsewhere.
// An .nl file takes its files of names along. Read gives the same model from it without those options.
func Bundle(w io.Writer, r io.Reader, name string, opts ReadOptions) error {
	archive := zip.NewWriter(w)
	options := url.Values{"encoding": {opts.Encoding}, "decimal": {opts.Decimal}}
	if err := archive.SetComment(bundleComment + options.Encode()); err != nil {
		return err
	}
	if err := addMember(archive, filepath.Base(name), r); err != nil {
		return err
	}
	if err := addNames(archive, r, name); err != nil {
		return err
	}
	for _, path := range opts.nodeFiles() {
		nodes, err := os.Open(path)
		if err != nil {
			return err
		}
		if err := errors.Join(addMember(archive, filepath.Base(path), nodes), nodes.Close()); err != nil {
			return err
		}
	}
	return archive.Close()
}

func addMember(archive *zip.Writer, name string, r io.Reader) error {
	member, err := archive.Create(name)
	if err == nil {
		_, err = io.Copy(member, r)
	}
	return err
}
