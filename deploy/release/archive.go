package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"path"
	"time"
)

// file is a member of an archive.
type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// companions returns what goes beside the binary: the manual, the examples and, on Linux, the systemd units.
func companions(system string) ([]file, error) {
	patterns := []string{"README.md", "LICENSE*", "docs/*.md", "docs/*/*.png", "docs/*/*.svg", "examples/*.*"}
	if system == "linux" {
		patterns = append(patterns, "deploy/systemd/*")
	}
	var files []file
	for _, pattern := range patterns {
		names, _ := fs.Glob(os.DirFS("."), pattern) // the patterns are well formed
		for _, name := range names {
			if path.Ext(name) == ".go" {
				continue
			}
			content, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name, 0o644, content})
		}
	}
	if len(files) == 0 {
		return nil, errors.New("run this at the root of the checkout")
	}
	return files, nil
}

func tarred(root string, files []file, modified time.Time) ([]byte, error) {
	var out bytes.Buffer
	packed := gzip.NewWriter(&out)
	archive := tar.NewWriter(packed)
	for _, f := range files {
		err := archive.WriteHeader(&tar.Header{Name: root + "/" + f.name, Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: modified})
		if err == nil {
			_, err = archive.Write(f.content)
		}
		if err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), packed.Close())
	return out.Bytes(), err
}

func zipped(root string, files []file, modified time.Time) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		header := &zip.FileHeader{Name: path.Join(root, f.name), Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		member, err := archive.CreateHeader(header)
		if err == nil {
			_, err = member.Write(f.content)
		}
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}
