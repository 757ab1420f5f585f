package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// checkEvery is how much is written between two looks at the free space.
const checkEvery = 1 << 20

// Draft is a whole file in the scratch directory. It must be kept or discarded.
type Draft struct {
	state.File
	Path  string
	store *Store
}

// Receive writes r to a draft.
func (s *Store) Receive(r io.Reader, urgency Urgency) (*Draft, error) {
	file, err := os.CreateTemp(s.scratch, "incoming-")
	if err != nil {
		return nil, Explain(err)
	}
	d := &Draft{Path: file.Name(), store: s}
	hash := sha256.New()
	for copied := int64(checkEvery); copied == checkEvery && err == nil; d.Bytes += copied {
		copied, err = io.Copy(io.MultiWriter(file, hash), io.LimitReader(r, checkEvery))
		if err == nil {
			err = s.Room(0, urgency)
		}
	}
	if err = errors.Join(err, file.Close()); err != nil {
		d.Discard()
		return nil, Explain(err)
	}
	d.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return d, nil
}

// Adopt moves a file from the scratch directory into the store.
func (s *Store) Adopt(path string) (state.File, error) {
	f, err := identify(path)
	d := &Draft{f, path, s}
	if err != nil {
		d.Discard()
		return f, err
	}
	return f, d.Keep()
}

// Put stores r, which must be the content of the file with this SHA-256.
func (s *Store) Put(r io.Reader, name string) error {
	d, err := s.Receive(r, Accepted)
	if err != nil {
		return err
	}
	if d.SHA256 != name {
		d.Discard()
		return fmt.Errorf("file %.12s: %w", name, ErrCorrupt)
	}
	return d.Keep()
}

// Discard removes a draft. It does nothing after Keep.
func (d *Draft) Discard() { os.Remove(d.Path) }

// Keep puts the draft in the store, and returns once it would survive a power cut.
func (d *Draft) Keep() error {
	defer d.Discard()
	s := d.store
	if s.Want(d.File) {
		return nil
	}
	file, err := os.OpenFile(d.Path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return Explain(err)
	}
	if err := s.publish(d); err != nil {
		return Explain(err)
	}
	_, err = s.syncDir.Do(context.Background())
	return err
}

func (s *Store) publish(d *Draft) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e := s.files[d.SHA256]; e != nil { // another draft with the same content came first
		e.wanted = time.Now()
		return nil
	}
	if err := os.Rename(d.Path, filepath.Join(s.dir, d.SHA256)); err != nil {
		return err
	}
	s.files[d.SHA256] = &entry{bytes: d.Bytes, wanted: time.Now()}
	return nil
}
