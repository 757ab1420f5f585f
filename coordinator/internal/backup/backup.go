// Package backup writes a cluster's jobs and files as one tar archive, and reads them back into a data directory.
//
// The archive has "files/SHA256" for each file, and last "state.jsonl", a snapshot with its own format version.
// One that was cut short has no state, and is refused.
package backup

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
)

const (
	filesPrefix = "files/"
	stateName   = "state.jsonl"
)

// Write archives the node's state as it stands now. Jobs go on meanwhile. If a file cannot be had, there is no backup.
func Write(ctx context.Context, w io.Writer, node *consensus.Node, files *replica.Files) error {
	// This first round makes most failures known before the first byte, while the caller can still be told why.
	if err := files.Gather(ctx, consensus.Get(node, (*state.State).Files)); errors.Is(err, replica.ErrLost) {
		return fmt.Errorf("the backup would be incomplete: %w; delete the jobs to back up the rest", err)
	} else if err != nil {
		return fmt.Errorf("the backup would be incomplete: %w", err)
	}
	var snapshot *state.Snapshot
	var wanted []state.File
	node.View(func(s *state.State) { snapshot, wanted = s.Snapshot(0), s.Files() })
	_ = files.Gather(ctx, wanted) // those that came since; a failure shows below
	for _, file := range wanted {
		defer files.Hold(file)() // a checkpoint may be superseded, or a job deleted, before its turn comes
	}
	archive := tar.NewWriter(w)
	for _, file := range wanted {
		content, err := files.Read(ctx, file)
		if err == nil {
			err = errors.Join(add(archive, filesPrefix+file.SHA256, file.Bytes, content), content.Close())
		}
		if err != nil {
			return fmt.Errorf("the backup would be incomplete: %w", err)
		}
	}
	var encoded bytes.Buffer
	if err := snapshot.Write(&encoded); err != nil {
		return err
	}
	if err := add(archive, stateName, int64(encoded.Len()), &encoded); err != nil {
		return err
	}
	return archive.Close()
}

func add(archive *tar.Writer, name string, size int64, content io.Reader) error {
	if err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o600, ModTime: time.Now()}); err != nil {
		return err
	}
	_, err := io.Copy(archive, content)
	return err
}

// Read puts an archive's files in the store, checking each, and returns its state.
func Read(r io.Reader, files *store.Store) (*state.State, error) {
	archive := tar.NewReader(r)
	for {
		header, err := archive.Next()
		if err != nil {
			return nil, fmt.Errorf("it is not a whole backup: %w", err)
		}
		if header.Name == stateName {
			restored, _, err := state.Read(archive)
			return restored, err
		}
		name, isFile := strings.CutPrefix(header.Name, filesPrefix)
		if !isFile || !store.ValidName(name) {
			return nil, fmt.Errorf("it is not a backup: it holds %q", header.Name)
		}
		if err := files.Put(archive, name); err != nil {
			return nil, err
		}
	}
}
