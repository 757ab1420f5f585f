package build

import (
	"hash/maphash"
	"unicode/utf8"
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Names numbers names in the order of their first appearance. Unlike a map it holds no pointers,
// allocates nothing per name, and lets the hashing be done elsewhere.
type Names struct {
	hash Hasher
	// slots is open-addressed and at most half full. A slot is hash<<32 | index+1, or 0.
	slots []uint64
	// Name i is text[ends[i]:ends[i+1]].
	text []byte
	ends []int
	// fetched keeps the loads of Prefetch alive.
	fetched uint64
}

// NewNames returns an empty table.
func NewNames() *Names {
	return &Names{hash: Hasher{maphash.MakeSeed()}, slots: make([]uint64, 64), ends: []int{0}}
}

// Len returns the number of names.
func (t *Names) Len() int { return len(t.ends) - 1 }

// Hasher hashes names for one table, on any goroutine.
type Hasher struct{ seed maphash.Seed }

// Sum returns the hash of a name.
func (h Hasher) Sum(name []byte) uint32 { return uint32(maphash.Bytes(h.seed, name)) }

// Hasher returns the table's Hasher.
func (t *Names) Hasher() Hasher { return t.hash }

// Reserve makes room for n names of about this length.
func (t *Names) Reserve(n, length int) {
	t.text = append(mem.Room[byte](max(n*length, len(t.text))), t.text...)
	t.ends = append(mem.Room[int](max(n, len(t.ends))), t.ends...)
}

// Prefetch brings the slots of these hashes into the cache, with the misses overlapping.
func (t *Names) Prefetch(hashes []uint32) {
	mask, sum := uint32(len(t.slots)-1), uint64(0)
	for _, hash := range hashes {
		sum += t.slots[hash&mask]
	}
	t.fetched = sum
}

// Find returns the index of a name, or -1.
func (t *Names) Find(name []byte) int32 {
	index, _ := t.probe(name, t.hash.Sum(name))
	return index
}

// Add returns the index of a name, which is Len() as it was before if the name is new.
func (t *Names) Add(name []byte) int32 { return t.AddHashed(name, t.hash.Sum(name)) }

// AddHashed is Add for a name whose hash is known.
func (t *Names) AddHashed(name []byte, hash uint32) int32 {
	index, free := t.probe(name, hash)
	if index >= 0 {
		return index
	}
	t.text = Extend(t.text, name, 2*len(t.text))
	t.ends = Append(t.ends, len(t.text))
	t.slots[free] = uint64(hash)<<32 | uint64(t.Len())
	if 2*t.Len() > len(t.slots) {
		t.grow()
	}
	return int32(t.Len() - 1)
}

func (t *Names) probe(name []byte, hash uint32) (index int32, free uint32) {
	mask := uint32(len(t.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := t.slots[i]
		if slot == 0 {
			return -1, i
		}
		if index := int32(slot) - 1; uint32(slot>>32) == hash && string(t.Bytes(index)) == string(name) {
			return index, i
		}
	}
}

func (t *Names) grow() {
	slots := mem.Make[uint64](4 * len(t.slots))
	mask := uint32(len(slots) - 1)
	for _, slot := range t.slots {
		if slot == 0 {
			continue
		}
		i := uint32(slot>>32) & mask
		for slots[i] != 0 {
			i = (i + 1) & mask
		}
		slots[i] = slot
	}
	t.slots = slots
}

// Bytes returns a name, which must not be changed.
func (t *Names) Bytes(index int32) []byte { return t.text[t.ends[index]:t.ends[index+1]] }

// Strings returns the names as UTF-8. They share the table's text, which is only ever appended to.
func (t *Names) Strings(log *text.Log) []string {
	names := mem.Make[string](t.Len())
	all := unsafe.String(unsafe.SliceData(t.text), len(t.text))
	valid := utf8.Valid(t.text)
	for i := range names {
		name := all[t.ends[i]:t.ends[i+1]]
		if !valid || (name != "" && !utf8.RuneStart(name[0])) {
			name = log.Decode([]byte(name))
		}
		names[i] = name
	}
	return names
}
