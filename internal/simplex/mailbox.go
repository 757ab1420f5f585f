package simplex

import "sync/atomic"

// mailboxSlots fills two cache lines, with the count of posts.
const mailboxSlots = 15

// mailbox carries candidates from one thread to another. The sender never waits: it overwrites the oldest,
// which are the likeliest to have been spoilt.
type mailbox struct {
	_     [cacheLine]byte
	posts atomic.Int64
	// A slot has a column, or −1, in its low half, and in its high half how many chunks were priced for it.
	slots [mailboxSlots]atomic.Uint64
	_     [cacheLine]byte
	read  int64 // the receiver's
	_     [cacheLine]byte
}

func (m *mailbox) post(column, chunks int) {
	posts := m.posts.Load()
	m.slots[posts%mailboxSlots].Store(uint64(chunks)<<32 | uint64(uint32(column)))
	m.posts.Store(posts + 1)
}

// collect offers the list what is new in the mailboxes, and returns how many chunks were priced to find it.
func (l *list) collect(mailboxes []*mailbox, v *view) (chunks int) {
	for _, m := range mailboxes {
		posts := m.posts.Load()
		for m.read = max(m.read, posts-mailboxSlots); m.read < posts; m.read++ {
			slot := m.slots[m.read%mailboxSlots].Load()
			if chunks += int(slot >> 32); int32(slot) >= 0 {
				if slope := v.slope(int32(slot)); slope < v.floor {
					l.offer(candidate{int32(slot), slope})
				}
			}
		}
	}
	return chunks
}
