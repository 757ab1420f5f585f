package attempt

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/internal/system/machine"
)

const (
	// Plain text of up to smallText is read in this process, since a child would take ten times as long over it.
	// It may take smallTextGrowth times its size, and readerBytes.
	smallText       = 128 << 10
	smallTextGrowth = 128
	readerBytes     = 2 << 20
	// A child first gets usualGrowth times the size of the files and childBytes, up to half of the memory, and failing
	// that all there is. A file that is likely to take more, at leastGrowth, goes straight to the second try.
	leastGrowth = 4
	usualGrowth = 40
	childBytes  = 48 << 20
	// leastChildBytes is what a child needs to be of any use.
	leastChildBytes = 24 << 20
	// textGrowth stands in for a limit on memory where there is no child to set one on.
	textGrowth = 16
	// Patience is how long a request waits for memory that others have borrowed.
	Patience = 10 * time.Second
)

// Inspector reads uploads within a budget. What a file will take cannot be known before it is read, so all but small
// text is read by a child, which dies at its limit.
type Inspector struct {
	Memory    *budget.Budget
	Isolation Isolation
}

// Inspect returns a *Rejection for an upload that will not do, and budget.ErrBusy if it cannot tell yet.
func (i Inspector) Inspect(ctx context.Context, u Upload) (Findings, error) {
	var size int64
	for _, path := range []string{u.Problem.Path, u.WarmStart.Path, u.Watch.Path} { // scenarios are read as a stream
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	if size <= smallText && u.Scenarios.Path == "" && isText(cmp.Or(u.Problem.Path, u.WarmStart.Path)) {
		if found, err := i.inspectSmall(ctx, u, size); !isFor(err, NoMemory) {
			return found, err
		}
	}
	total := i.Memory.Total()
	first := min(childBytes+usualGrowth*size, total/2)
	if leastGrowth*size > first && !IsGFN(u.Problem.Path) {
		first = total
	}
	found, granted, err := i.inspectWithin(ctx, u, first)
	if isFor(err, NoMemory) && granted < total/4*3 && (granted == first || i.Memory.Unclaimed() > granted) {
		found, granted, err = i.inspectWithin(ctx, u, total)
	}
	if !isFor(err, NoMemory) {
		return found, err
	}
	name := cmp.Or(u.Problem.FileName, u.WarmStart.Name)
	if granted < total/4*3 {
		return found, &Rejection{Cause: NoSpareMemory, Message: fmt.Sprintf(
			"%s cannot be read in the %s of memory that this coordinator can spare now: try again when it is less busy (see --memory)",
			name, machine.FormatBytes(granted))}
	}
	return found, &Rejection{Cause: NoMemory, Message: fmt.Sprintf(
		"%s cannot be read in the %s of memory that this coordinator has (see --memory)", name, machine.FormatBytes(granted))}
}

func isFor(err error, cause Cause) bool {
	r, rejected := errors.AsType[*Rejection](err)
	return rejected && r.Cause == cause
}

// isText reports whether a file is neither compressed nor binary, and so says no more than its size allows.
func isText(path string) bool {
	content, err := os.ReadFile(path)
	binary := func(b byte) bool { return b < ' ' && b != '\t' && b != '\n' && b != '\r' }
	return err == nil && !bytes.HasPrefix(content, []byte("BZh")) && !slices.ContainsFunc(content, binary)
}

func (i Inspector) borrow(ctx context.Context, least, most int64) (int64, func(), error) {
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	return i.Memory.Borrow(ctx, least, most)
}

func (i Inspector) inspectSmall(ctx context.Context, u Upload, size int64) (Findings, error) {
	need := readerBytes + smallTextGrowth*size
	_, release, err := i.borrow(ctx, need, need)
	if err != nil {
		return Findings{}, err
	}
	defer release()
	return inspectUpTo(ctx, u, smallText)
}

// inspectUpTo reads in this process, and takes a text longer than limit for one that there is no memory for.
func inspectUpTo(ctx context.Context, u Upload, limit int64) (Findings, error) {
	tighter := u.Problem.MaxBytes == 0 || limit < u.Problem.MaxBytes
	if tighter {
		u.Problem.MaxBytes = limit
	}
	found, rejection := inspect(ctx, u)
	if rejection == nil {
		return found, nil
	}
	if tighter && rejection.Cause == TooLong {
		rejection.Cause = NoMemory
	}
	return found, rejection
}

func (i Inspector) inspectWithin(ctx context.Context, u Upload, most int64) (found Findings, granted int64, err error) {
	granted, release, err := i.borrow(ctx, leastChildBytes, most)
	if err != nil {
		return found, 0, err
	}
	defer release()
	if len(i.Isolation.Command) == 0 {
		limit := granted / textGrowth
		if IsGFN(u.Problem.Path) {
			limit = u.Problem.MaxBytes
		}
		found, err = inspectUpTo(ctx, u, limit)
		return found, granted, err
	}
	defer machine.Lend(granted, i.Memory.Total())()
	found, err = i.inspectInChild(ctx, u, granted)
	return found, granted, err
}

// inspectInChild gives the child a directory of its own, so that one that dies leaves nothing behind.
func (i Inspector) inspectInChild(ctx context.Context, u Upload, memory int64) (found Findings, err error) {
	if u.WarmStart.Path == "" {
		if u.Problem.Scratch, err = os.MkdirTemp(u.Problem.Scratch, "reading-"); err != nil {
			return found, reject(err)
		}
		defer os.RemoveAll(u.Problem.Scratch)
	}
	if found, err = i.Isolation.inspect(ctx, u, memory); err != nil || found.Plan == "" {
		return found, err
	}
	inside := found.Plan
	found.Plan = u.Problem.Scratch + ".plan"
	return found, os.Rename(inside, found.Plan)
}

// IsGFN reports whether a file is an uncompressed .gfn, which is read a segment at a time.
func IsGFN(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(gfn.Magic))
	_, err = io.ReadFull(file, start)
	return err == nil && gfn.Is(start)
}
