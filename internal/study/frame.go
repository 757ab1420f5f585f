package study

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/gainflow/gainflow/internal/study/wire"
)

// A frame is the length and the checksum of its body, and then the body: a version, a floor, and outcomes in Snappy.
//
// Outcomes are written as they are found, which is nearly in order. The floor puts them right in steady memory:
// it promises that every scenario below it has appeared by the end of this frame, if it ever will.
const (
	frameVersion = 1
	frameHead    = 4 + 4
	// maxSnappyRatio is more than Snappy can compress, and so bounds what a damaged length can allocate.
	maxSnappyRatio = 32
)

// errDamagedFrame is also what the last frame gives if a crash cut it short.
var errDamagedFrame = errors.New("the outcomes of the study are damaged")

type frame struct {
	floor    int
	outcomes []Outcome
}

// pack compresses outcomes, for a frame whose floor is not yet known.
func pack(outcomes []Outcome, buffer []byte) (packed, reusable []byte) {
	buffer = wire.AppendInt(buffer[:0], len(outcomes))
	for i := range outcomes {
		buffer = outcomes[i].append(buffer)
	}
	return s2.EncodeSnappy(nil, buffer), buffer
}

func appendFrame(b []byte, floor int, packed []byte) []byte {
	start := len(b)
	b = append(wire.AppendInt(append(append(b, make([]byte, frameHead)...), frameVersion), floor), packed...)
	body := b[start+frameHead:]
	binary.LittleEndian.PutUint32(b[start:], uint32(len(body)))
	binary.LittleEndian.PutUint32(b[start+4:], checksum(body))
	return b
}

// frameReader reads frames, whose outcomes are the caller's to keep.
type frameReader struct {
	in   *bufio.Reader
	body bytes.Buffer
	// offset is where the last whole frame ended.
	offset int64
}

func newFrameReader(r io.Reader) *frameReader {
	return &frameReader{in: bufio.NewReaderSize(r, 64<<10)}
}

// next returns io.EOF after the last frame.
func (r *frameReader) next() (frame, error) {
	var head [frameHead]byte
	if _, err := io.ReadFull(r.in, head[:]); errors.Is(err, io.ErrUnexpectedEOF) {
		return frame{}, errDamagedFrame
	} else if err != nil {
		return frame{}, err
	}
	size := int64(binary.LittleEndian.Uint32(head[:]))
	r.body.Reset()
	if _, err := io.CopyN(&r.body, r.in, size); err != nil && !errors.Is(err, io.EOF) {
		return frame{}, err
	}
	body := r.body.Bytes()
	if size == 0 || int64(len(body)) != size || checksum(body) != binary.LittleEndian.Uint32(head[4:]) {
		return frame{}, errDamagedFrame
	}
	f, err := decodeFrame(body)
	if err == nil {
		r.offset += frameHead + size
	}
	return f, err
}

func decodeFrame(body []byte) (frame, error) {
	d := wire.Decoder{Rest: body}
	if version := d.Byte(); version > frameVersion {
		return frame{}, fmt.Errorf("the outcomes of the study have version %d, which needs a newer gainflow", version)
	}
	f := frame{floor: d.Int()}
	size, err := s2.DecodedLen(d.Rest)
	if err != nil || size > maxSnappyRatio*len(body) {
		return f, errDamagedFrame
	}
	if d.Rest, err = s2.Decode(nil, d.Rest); err != nil {
		return f, errDamagedFrame
	}
	const leastOutcome = 26
	f.outcomes = make([]Outcome, d.Count(leastOutcome))
	for i := range f.outcomes {
		f.outcomes[i].decode(&d)
	}
	if d.Err != nil || len(d.Rest) > 0 {
		return f, errDamagedFrame
	}
	return f, nil
}

// Count checks frames, and counts each scenario in them once. The scenarios lie from one index up to another, and are
// all of those if Done is the difference.
func Count(r io.Reader) (tally Tally, from, to int, err error) {
	s := sequence{emit: func(o *Outcome) error {
		if tally.Done == 0 {
			from = o.Index
		}
		tally.count(o)
		to = o.Index + 1
		return nil
	}}
	if err = s.read(newFrameReader(r)); err == nil {
		err = s.finish()
	}
	return tally, from, to, err
}

// sequence puts outcomes in order, and drops all but the first of a scenario's.
type sequence struct {
	emit func(*Outcome) error
	// next is the least index that may still be emitted. The outcomes that wait are above it.
	next    int
	waiting map[int]*Outcome
	base    *Outcome
}

// add reports whether the outcome is a scenario's first.
func (s *sequence) add(o *Outcome) (isNew bool, err error) {
	switch {
	case o.Index == Base && s.base == nil:
		s.base = o
		return false, nil
	case o.Index < s.next || s.waiting[o.Index] != nil:
		return false, nil
	case o.Index > s.next:
		if s.waiting == nil {
			s.waiting = map[int]*Outcome{}
		}
		s.waiting[o.Index] = o
		return true, nil
	}
	return true, s.release(o)
}

// release emits an outcome, and those that waited only for it.
func (s *sequence) release(o *Outcome) error {
	for o != nil {
		delete(s.waiting, o.Index)
		if s.next = o.Index + 1; s.emit != nil {
			if err := s.emit(o); err != nil {
				return err
			}
		}
		o = s.waiting[s.next]
	}
	return nil
}

// skipTo gives up on the scenarios below floor that have not come.
func (s *sequence) skipTo(floor int) error {
	if floor <= s.next {
		return nil
	}
	var due []int
	for index := range s.waiting {
		if index <= floor {
			due = append(due, index)
		}
	}
	slices.Sort(due)
	for _, index := range due {
		if err := s.release(s.waiting[index]); err != nil {
			return err
		}
	}
	s.next = max(s.next, floor)
	return nil
}

func (s *sequence) read(frames *frameReader) error {
	for {
		f, err := frames.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		for i := 0; i < len(f.outcomes) && err == nil; i++ {
			_, err = s.add(&f.outcomes[i])
		}
		if err == nil {
			err = s.skipTo(f.floor)
		}
		if err != nil {
			return err
		}
	}
}

// finish emits all that wait.
func (s *sequence) finish() error {
	last := 0
	for index := range s.waiting {
		last = max(last, index)
	}
	return s.skipTo(last)
}
