// Package atomicfile replaces a file whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write calls write on a new file beside path, and renames it to path once it is safely on disk.
// If anything fails, path is as it was. A symbolic link is followed and permissions are kept.
// A pipe or device cannot be replaced, and is written to directly.
func Write(path string, write func(*os.File) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return writeInPlace(path, write)
	}
	file, err := createBeside(target)
	if err != nil {
		return cannotWrite(path, err)
	}
	if exists {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first failure is the one to report
		return cannotWrite(path, err)
	}
	return nil
}

func writeInPlace(path string, write func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// createBeside differs from os.CreateTemp in that the umask sets the permissions.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".gainflow-%016x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

// cannotWrite names path in place of the temporary file.
func cannotWrite(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && (failed.Path == path || filepath.Ext(failed.Path) == ".tmp") {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
