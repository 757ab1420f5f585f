package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/pkg/network"
)

// journalStem returns the output beside which the journal lies, or "" if nothing goes to a file.
func (s *studyRun) journalStem() string {
	for _, path := range s.output.paths {
		if info, err := os.Lstat(path); path != stdio && (err != nil || info.Mode().IsRegular()) {
			return path
		}
	}
	if dir := cmp.Or(s.study.solutions, s.output.months); dir != "" && os.MkdirAll(dir, 0o777) == nil {
		return filepath.Join(dir, ".study")
	}
	return ""
}

// openJournal gives each study a journal of its own, so that a run with other inputs neither uses one nor loses it.
func (s *studyRun) openJournal() (err error) {
	stem := s.journalStem()
	if s.study.journal == "" && stem == "" {
		return nil
	}
	written := fmt.Sprintf("%q %q %q %t %t", s.study.solutions, s.study.solutionFormat, s.output.months, s.output.nonzero, s.output.matrix)
	if s.model.Store != nil {
		arcs, err := sampleArcs(s.model.Store, s.path)
		if written += arcs; err != nil {
			return err
		}
	}
	fingerprint := s.plan.Fingerprint(s.model.Network, s.options, written)
	if s.study.journal == "" {
		s.study.journal = fmt.Sprintf("%s.%.4x.journal", stem, fingerprint)
		s.noteOtherJournal(stem)
	}
	if s.kept, err = study.OpenJournal(s.study.journal, fingerprint); errors.Is(err, study.ErrOtherStudy) {
		return fmt.Errorf("%w: delete it to start afresh, or name another", err)
	} else if err != nil {
		return err
	}
	if done := s.kept.Earlier.Done; done > 0 {
		printRemarks(s.cmd.ErrOrStderr(), nil, []string{
			fmt.Sprintf("carrying on from %s, which holds %s of %s", s.study.journal, grouped(int64(done)), counted(s.plan.Len(), "scenario")),
		})
	}
	return nil
}

// sampleArcs stands for arcs that are too many to read: by their file's size and date, and by a thousand of them.
func sampleArcs(store network.Store, path string) (string, error) {
	const sample = 1000
	var indices []int
	for j := 0; j < store.Count(); j += 1 + store.Count()/sample {
		indices = append(indices, j)
	}
	arcs, err := store.Lookup(indices)
	if info, statErr := os.Stat(path); statErr == nil {
		return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), arcs), err
	}
	return fmt.Sprint(time.Now(), arcs), err // nothing says that standard input is the same as before
}

func (s *studyRun) noteOtherJournal(stem string) {
	entries, _ := os.ReadDir(filepath.Dir(stem)) // the note is a courtesy
	own := filepath.Base(s.study.journal)
	i := slices.IndexFunc(entries, func(e os.DirEntry) bool {
		name := e.Name()
		return name != own && len(name) == len(own) && strings.HasPrefix(name, filepath.Base(stem)+".") && filepath.Ext(name) == ".journal"
	})
	if i >= 0 {
		printRemarks(s.cmd.ErrOrStderr(), nil, []string{
			entries[i].Name() + " is the journal of another model, table or options, and was left alone",
		})
	}
}
