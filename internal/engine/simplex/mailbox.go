package simplex

import "sync/atomic"

// mailboxSlots fills a cache line, with the header.
const mailboxSlots = 14

// mailbox carries candidates from one thread to another. A line takes as long to pass between cores as a small
// pivot does, so all that the two share is in one. The sender never waits: it overwrites the oldest candidates,
// which are the likeliest to have been spoilt.
type mailbox struct {
	// header counts the columns ever posted in its high half, and the chunks priced to find them in its low half.
	header atomic.Uint64
	slots  [mailboxSlots]atomic.Int32
	_      [cacheLine]byte
	sent   tally // the sender's
	_      [2*cacheLine - 8]byte
	read   tally                 // the receiver's
	_      [4*cacheLine - 8]byte // a power of two in all, so that the allocator aligns it
}

// tally wraps round, and only differences of it count.
type tally struct{ columns, chunks uint32 }

// post sends the best of the list, at most count, and says how many chunks were priced for them.
func (m *mailbox) post(l *list, count, chunks int) {
	var columns [mailboxSlots]int32
	count = min(count, l.size, mailboxSlots)
	for k := range count {
		columns[k] = int32(l.take())
	}
	for _, j := range columns[:count] {
		m.slots[m.sent.columns%mailboxSlots].Store(j)
		m.sent.columns++
	}
	m.sent.chunks += uint32(chunks)
	m.header.Store(uint64(m.sent.columns)<<32 | uint64(m.sent.chunks))
}

// collect offers the list what is new in the mailboxes, and returns how many chunks were priced to find it.
func (l *list) collect(mailboxes []*mailbox, v *view) (chunks int) {
	for _, m := range mailboxes {
		header := m.header.Load()
		now := tally{uint32(header >> 32), uint32(header)}
		var found [mailboxSlots]candidate
		count := min(now.columns-m.read.columns, mailboxSlots)
		for k := range count {
			j := m.slots[(now.columns-1-k)%mailboxSlots].Load()
			found[k] = candidate{j, v.slope(j)}
		}
		for _, c := range found[:count] {
			if c.slope < v.floor {
				l.offer(c)
			}
		}
		chunks, m.read = chunks+int(now.chunks-m.read.chunks), now
	}
	return chunks
}
