package coordinator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/gainflow/gainflow/coordinator/internal/backup"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/pkg/client"
)

// Salvage says what a restored or recovered data directory holds.
type Salvage struct {
	Jobs client.JobCounts
	// MissingFiles counts the files that jobs refer to and that the directory lacks. A job without its problem fails.
	MissingFiles int
	// Damage says why the latest changes are lacking, if the directory was damaged.
	Damage string
}

// Restore fills an unused data directory from a backup. A coordinator that is started on it is the only member of a
// new cluster, which has the backup's jobs.
func Restore(data string, archive io.Reader) (Salvage, error) {
	if consensus.Used(data) {
		return Salvage{}, fmt.Errorf("%s is in use as a data directory: restore into an empty one", data)
	}
	if err := checkDataDirectory(data); err != nil {
		return Salvage{}, err
	}
	files, err := store.Open(data)
	if err != nil {
		return Salvage{}, err
	}
	restored, err := backup.Read(archive, files)
	if err != nil {
		files.Destroy()
		return Salvage{}, err
	}
	return refound(data, &consensus.Remains{State: restored}, files)
}

// Recover is for a cluster that has lost its quorum for good. It makes a stopped coordinator's data directory that of
// the only member of a new cluster, with the jobs that it knew of.
func Recover(data string) (Salvage, error) {
	recovered, err := consensus.Recover(data)
	if err != nil {
		return Salvage{}, err
	}
	files, err := store.Open(data)
	if err != nil {
		return Salvage{}, err
	}
	return refound(data, recovered, files)
}

func refound(data string, from *consensus.Remains, files *store.Store) (Salvage, error) {
	err := consensus.Refound(data, from)
	salvage := Salvage{Jobs: from.State.Counts(), MissingFiles: len(slices.DeleteFunc(from.State.Files(), files.Has))}
	if from.Damage != nil {
		salvage.Damage = from.Damage.Error()
	}
	return salvage, err
}

// checkDataDirectory refuses someone's own directory if it has a name that the store would take over and empty.
func checkDataDirectory(data string) error {
	entries, err := os.ReadDir(data)
	if errors.Is(err, fs.ErrNotExist) || consensus.Used(data) {
		return nil
	}
	for _, entry := range entries {
		if store.Owns(entry.Name()) {
			return fmt.Errorf("%s is not a coordinator's data directory, and has %q in it: choose an empty one", data, entry.Name())
		}
	}
	return err
}

// ServeAttempt is the whole work of a process that a coordinator starts with Config.Isolate. in and out must be the
// process's standard input and output.
func ServeAttempt(ctx context.Context, in io.Reader, out io.Writer) error {
	return attempt.Serve(ctx, in, out)
}
