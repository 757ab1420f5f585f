package text

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"sync"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

const (
	// blockSize keeps a block and what is parsed from it in one core's cache.
	blockSize = 64 << 10
	// maxWorkers is where reading and committing, which are serial, become the limit.
	maxWorkers = 8
	// slotsPerWorker lets the others run ahead of a worker that lost its core for a moment.
	slotsPerWorker = 4
)

// Block is a run of whole lines.
type Block struct {
	// Text holds the lines in its first End bytes, each ended by LF, and then number.Padding bytes more.
	Text  []byte
	End   int
	Lines int
}

// NextLine returns where the next line starts if a line of a Block ends at b[i], and otherwise 0.
func NextLine(b []byte, i int) int {
	if b[i] == '\r' {
		i++
	}
	if b[i] != '\n' {
		return 0
	}
	return i + 1
}

// BlockParser is the state for parsing one block. It is used again for later blocks.
type BlockParser interface {
	// Parse runs beside the parsers of other blocks.
	Parse(Block)
	// Commit adds what was parsed to the result. Commits run one at a time, in the order of the text.
	// The block is still valid, and Input.Line is the number of lines before it.
	Commit() error
}

// Parallel parses the rest of the input on several cores, and returns the error that comes first in the text.
// Whoever needs a block reads it, so decompression overlaps parsing, and only a few blocks are ever held.
func (in *Input) Parallel(newParser func() BlockParser) error {
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	if len(in.peek()) < HeadSize {
		workers = 1
	}
	slots := workers * slotsPerWorker
	p := &pipeline{in: in, newParser: newParser, parsed: make([]*slot, slots)}
	p.freed.L = &p.mu
	var others sync.WaitGroup
	for range workers - 1 {
		others.Go(p.work)
	}
	p.work()
	others.Wait()
	return p.err
}

type slot struct {
	Block
	parser   BlockParser
	sequence int
	err      error // of reading
}

type pipeline struct {
	in        *Input
	newParser func() BlockParser

	reading sync.Mutex // guards in.r and the next three
	partial []byte     // the start of the line that the last block did not finish
	read    int        // blocks read
	ended   bool

	mu         sync.Mutex // guards the rest
	freed      sync.Cond
	free       []*slot
	slots      int     // made so far, at most len(parsed)
	parsed     []*slot // waiting for their turn, at sequence % len(parsed)
	committed  int
	committing bool
	err        error
}

func (p *pipeline) work() {
	for s := p.acquire(); s != nil; s = p.acquire() {
		if !p.fill(s) {
			p.mu.Lock()
			p.release(s)
			p.mu.Unlock()
			return
		}
		if s.err == nil {
			s.Lines = bytes.Count(s.Text[:s.End], []byte("\n"))
			s.parser.Parse(s.Block)
		}
		p.commit(s)
	}
}

// acquire returns nil once there is an error.
func (p *pipeline) acquire() *slot {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.err == nil {
		if n := len(p.free); n > 0 {
			s := p.free[n-1]
			p.free = p.free[:n-1]
			return s
		}
		if p.slots < len(p.parsed) {
			p.slots++
			return &slot{parser: p.newParser()}
		}
		p.freed.Wait()
	}
	return nil
}

func (p *pipeline) release(s *slot) {
	p.free = append(p.free, s)
	p.freed.Broadcast()
}

// fill reads the next block, and returns false if there is none.
func (p *pipeline) fill(s *slot) bool {
	lockSoon(&p.reading)
	defer p.reading.Unlock()
	if p.ended {
		return false
	}
	s.sequence = p.read
	p.read++
	text := append(room(s.Text[:0], max(blockSize, len(p.partial))), p.partial...)
	text, err := p.readLines(text)
	if errors.Is(err, io.EOF) {
		if len(text) > 0 && text[len(text)-1] != '\n' {
			text = append(text, '\n')
		}
		p.ended, err = true, nil
	}
	p.ended = p.ended || err != nil
	s.End, s.err = bytes.LastIndexByte(text, '\n')+1, err
	p.partial = append(p.partial[:0], text[s.End:]...)
	s.Text = text[:s.End+number.Padding]
	return true
}

// readLines extends text to a full block that holds a line end.
func (p *pipeline) readLines(text []byte) ([]byte, error) {
	for size := blockSize; size <= maxLine; size *= 2 {
		text = room(text, size)
		for len(text) < size {
			n, err := p.in.r.Read(text[len(text):size])
			if text = text[:len(text)+n]; err != nil {
				return text, err
			}
		}
		if bytes.LastIndexByte(text, '\n') >= 0 {
			return text, nil
		}
	}
	return text, errLongLine
}

// room gives text the capacity for size bytes, a last line end and the padding.
func room(text []byte, size int) []byte {
	if size += 1 + number.Padding; cap(text) < size {
		return append(mem.Room[byte](size), text...)
	}
	return text
}

// lockSoon spins for a while first, since waking a sleeping thread takes longer than reading a block.
func lockSoon(mu *sync.Mutex) {
	for range 1 << 15 {
		if mu.TryLock() {
			return
		}
	}
	mu.Lock()
}

// commit leaves s for whoever is committing or, if no one is, commits every block whose turn has come.
func (p *pipeline) commit(s *slot) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.parsed[s.sequence%len(p.parsed)] = s
	if p.committing {
		return
	}
	p.committing = true
	for p.err == nil {
		turn := p.committed % len(p.parsed)
		if s, p.parsed[turn] = p.parsed[turn], nil; s == nil {
			break
		}
		p.mu.Unlock()
		err := p.commitOne(s)
		p.mu.Lock()
		p.committed, p.err = p.committed+1, err
		p.release(s)
	}
	p.committing = false
}

func (p *pipeline) commitOne(s *slot) error {
	switch {
	case errors.Is(s.err, errLongLine):
		return At(p.in.Line+1, s.err)
	case s.err != nil:
		return s.err
	}
	err := s.parser.Commit()
	p.in.Line += s.Lines
	return err
}
