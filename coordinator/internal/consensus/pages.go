package consensus

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"go.etcd.io/bbolt"
)

// bbolt trusts its pages. One changed byte can have it loop until memory runs out, or panic where nobody can recover,
// and its own check is no safer. So its trees are walked here first. This is version 2 of its file format.
const (
	pageHeader   = 16 // id, flags, count of elements, further pages
	elementSize  = 16
	bucketHeader = 16 // root page, sequence
	branchPage   = 1
	leafPage     = 2
	bucketValue  = 1
)

// The buckets of raft-boltdb.
const logsBucket, stableBucket = "logs", "conf"

var errBuckets = errors.New("the list of buckets is damaged")

// tree is what a walk finds of one bucket. Its keys up to last can be looked up safely, even if there is damage.
type tree struct {
	last   []byte
	damage error
}

// indexOf returns a key of the log as a number, or 0.
func indexOf(key []byte) uint64 {
	if len(key) != 8 {
		return 0
	}
	return binary.BigEndian.Uint64(key)
}

type pageWalk struct {
	file        io.ReaderAt
	size, count uint64 // of the pages
	seen        map[uint64]bool
}

// walkBuckets returns the trees of a database that is open. An error means that none may be touched.
func walkBuckets(db *bbolt.DB) (map[string]tree, error) {
	file, err := os.Open(db.Path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	trees := map[string]tree{}
	err = db.View(func(tx *bbolt.Tx) error {
		size := uint64(db.Info().PageSize)
		w := pageWalk{file, size, uint64(tx.Size()) / size, map[uint64]bool{}}
		err := w.page(uint64(tx.Cursor().Bucket().Root()), nil, nil, func(name, value []byte, flags uint32) error {
			if flags != bucketValue || len(value) < bucketHeader || string(name) != logsBucket && string(name) != stableBucket {
				return errBuckets
			}
			trees[string(name)] = w.bucket(value)
			return nil
		})
		if err == nil && len(trees) != 2 && tx.ID() > 1 { // the first write makes both
			return errBuckets
		}
		return err
	})
	return trees, err
}

type visitor func(key, value []byte, flags uint32) error

func (w pageWalk) bucket(value []byte) (t tree) {
	visit := func(key, _ []byte, flags uint32) error {
		if flags != 0 {
			return errors.New("a value is marked as a bucket")
		}
		t.last = key
		return nil
	}
	if root := binary.NativeEndian.Uint64(value); root != 0 {
		t.damage = w.page(root, nil, nil, visit)
	} else {
		t.damage = w.elements(value[bucketHeader:], nil, nil, visit)
	}
	return t
}

// page visits the values below a page, in order. Its keys must be at least low, and below high unless that is nil.
func (w pageWalk) page(id uint64, low, high []byte, visit visitor) error {
	content := make([]byte, pageHeader)
	if id < 2 || id >= w.count {
		return fmt.Errorf("there is no page %d", id)
	}
	if _, err := w.file.ReadAt(content, int64(id*w.size)); err != nil {
		return fmt.Errorf("page %d: %w", id, err)
	}
	end := id + 1 + uint64(binary.NativeEndian.Uint32(content[12:]))
	if binary.NativeEndian.Uint64(content) != id || end > w.count {
		return fmt.Errorf("page %d has a damaged header", id)
	}
	for part := id; part < end; part++ {
		if w.seen[part] {
			return fmt.Errorf("page %d is used twice", part)
		}
		w.seen[part] = true
	}
	content = make([]byte, (end-id)*w.size)
	if _, err := w.file.ReadAt(content, int64(id*w.size)); err != nil {
		return fmt.Errorf("page %d: %w", id, err)
	}
	return w.elements(content, low, high, visit)
}

// element is a branch's key and child, or a leaf's key, value and flags.
type element struct {
	key, value []byte
	flags      uint32
	child      uint64
}

func (w pageWalk) elements(page, low, high []byte, visit visitor) error {
	elements, branch, ok := parsePage(page)
	for i, e := range elements {
		if order := bytes.Compare(e.key, low); order < 0 || order == 0 && i > 0 || high != nil && bytes.Compare(e.key, high) >= 0 {
			ok = false
		}
		low = e.key
	}
	if !ok {
		return errors.New("a page's keys are damaged")
	}
	for i, e := range elements {
		var err error
		switch {
		case !branch:
			err = visit(e.key, e.value, e.flags)
		case i+1 < len(elements):
			err = w.page(e.child, e.key, elements[i+1].key, visit)
		default:
			err = w.page(e.child, e.key, high, visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func parsePage(page []byte) (elements []element, branch, ok bool) {
	if len(page) < pageHeader {
		return nil, false, false
	}
	order := binary.NativeEndian
	kind, count := order.Uint16(page[8:]), int(order.Uint16(page[10:]))
	if branch = kind == branchPage; kind != leafPage && (!branch || count == 0) || pageHeader+count*elementSize > len(page) {
		return nil, false, false
	}
	for i := range count {
		at := page[pageHeader+i*elementSize:]
		word := func(n int) uint64 { return uint64(order.Uint32(at[4*n:])) }
		e, start, keySize, valueSize := element{flags: order.Uint32(at)}, word(1), word(2), word(3)
		if branch {
			e, start, keySize, valueSize = element{child: order.Uint64(at[8:])}, word(0), word(1), 0
		}
		if keySize == 0 || start+keySize+valueSize > uint64(len(at)) {
			return nil, false, false
		}
		e.key, e.value = at[start:][:keySize], at[start+keySize:][:valueSize]
		elements = append(elements, e)
	}
	return elements, branch, true
}
