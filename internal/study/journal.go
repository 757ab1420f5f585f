package study

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// A journal is journalMagic, a version, the fingerprint of its study, and frames.
const (
	journalMagic   = "gainflow journal\n"
	journalVersion = 1
	journalHead    = int64(len(journalMagic) + 1 + sha256.Size)
	// syncEvery is the most work that a power cut can lose.
	syncEvery = 5 * time.Second
)

// ErrOtherStudy is wrapped by the error of OpenJournal for a journal with another fingerprint.
var ErrOtherStudy = errors.New("it is the journal of another model, table or options")

// Journal is a file of the outcomes so far, from which a study that was interrupted or killed goes on.
type Journal struct {
	// Earlier counts the outcomes that the file held when it was opened.
	Earlier Tally

	file   *os.File
	size   int64
	synced time.Time
}

// OpenJournal opens the journal at path, or starts one. It cuts off what a crash left of a frame.
func OpenJournal(path string, study Fingerprint) (*Journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &Journal{file: file, synced: time.Now()}
	if err := j.load(study); err != nil {
		_ = file.Close() // the first failure is the one to report
		return nil, fmt.Errorf("cannot use %s: %w", path, err)
	}
	return j, nil
}

func (j *Journal) load(study Fingerprint) error {
	if info, err := j.file.Stat(); err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return errors.New("a journal must be a regular file")
	}
	if !lock(j.file) {
		return errors.New("another run of the study is writing to it")
	}
	want := append(append([]byte(journalMagic), journalVersion), study[:]...)
	head := make([]byte, journalHead)
	n, err := j.file.ReadAt(head, 0)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case n < len(head) && bytes.HasPrefix(want, head[:n]):
		_, err := j.Write(want)
		return err
	case n < len(head) || !bytes.HasPrefix(head, []byte(journalMagic)):
		return errors.New("it is not the journal of a study")
	case head[len(journalMagic)] > journalVersion:
		return fmt.Errorf("it is a journal of version %d, which needs a newer gainflow", head[len(journalMagic)])
	case !bytes.Equal(head, want):
		return ErrOtherStudy
	}
	frames := newFrameReader(io.NewSectionReader(j.file, journalHead, 1<<62))
	s := sequence{emit: func(o *Outcome) error {
		j.Earlier.count(o)
		return nil
	}}
	if err := s.read(frames); err != nil && !errors.Is(err, errDamagedFrame) {
		return err
	}
	j.size = journalHead + frames.offset
	return errors.Join(s.finish(), j.file.Truncate(j.size))
}

// Write adds whole frames. After a failure, as on a full disk, the journal is as it was before.
func (j *Journal) Write(frames []byte) (int, error) {
	n, err := j.file.WriteAt(frames, j.size)
	if err != nil {
		return 0, err
	}
	if j.size += int64(n); time.Since(j.synced) > syncEvery {
		j.synced, err = time.Now(), j.file.Sync()
	}
	return n, err
}

// Reader returns a reader of the frames so far.
func (j *Journal) Reader() *io.SectionReader {
	return io.NewSectionReader(j.file, journalHead, j.size-journalHead)
}

// Close keeps the journal for a later run.
func (j *Journal) Close() error { return errors.Join(j.file.Sync(), j.file.Close()) }

// Remove deletes the journal of a study whose results are safe elsewhere.
func (j *Journal) Remove() error { return errors.Join(j.file.Close(), os.Remove(j.file.Name())) }
