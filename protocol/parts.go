package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// part is one NATS payload: a slice of an encoded Message.
type part struct {
	Version int64  `msgpack:"v"`
	From    string `msgpack:"from"`
	// Serial tells a sender's messages apart.
	Serial int64 `msgpack:"serial"`
	// Offset is where Data belongs, in a message of Size bytes.
	Offset int64  `msgpack:"offset"`
	Size   int64  `msgpack:"size"`
	Data   []byte `msgpack:"data"`
}

// partOverhead is more than a part takes besides its data.
const partOverhead = 128 + MaxID

// ErrVersion is in the chain of the error for a part from a node with another Version.
var ErrVersion = errors.New("another version of the protocol")

var errMalformed = errors.New("a malformed message")

// Split encodes a message as payloads of at most maxPayload bytes. A sender publishes them in order, with no
// other message to the same receiver among them.
func Split(from string, serial int64, m *Message, maxPayload int) ([][]byte, error) {
	var payloads [][]byte
	err := new(Splitter).Split(from, serial, m, maxPayload, func(payload []byte) error {
		payloads = append(payloads, slices.Clone(payload))
		return nil
	})
	return payloads, err
}

// Splitter is Split for a sender of many messages, for whom fresh memory would cost more than the sending.
// The zero value is ready.
type Splitter struct{ whole, payload bytes.Buffer }

// Split calls publish with each payload, which is valid only during the call, and returns the first error.
func (s *Splitter) Split(from string, serial int64, m *Message, maxPayload int, publish func(payload []byte) error) error {
	s.whole.Reset()
	switch err := msgpack.NewEncoder(&s.whole).Encode(m); {
	case err != nil:
		return err
	case s.whole.Len() > MaxMessage:
		return fmt.Errorf("a message of %d bytes is past the limit of %d", s.whole.Len(), MaxMessage)
	case maxPayload <= partOverhead:
		return fmt.Errorf("a payload limit of %d bytes is too small", maxPayload)
	}
	p := part{Version: Version, From: from, Serial: serial, Size: int64(s.whole.Len())}
	for p.Data = range slices.Chunk(s.whole.Bytes(), maxPayload-partOverhead) {
		s.payload.Reset()
		if err := msgpack.NewEncoder(&s.payload).Encode(&p); err != nil {
			return err
		}
		if err := publish(s.payload.Bytes()); err != nil {
			return err
		}
		p.Offset += int64(len(p.Data))
	}
	return nil
}

// Received is a whole message.
type Received struct {
	Message
	// From is a valid id, but only the sender's claim.
	From string
	// Bytes is the size of its payloads together.
	Bytes int
}

// What an Assembler holds of unfinished messages. Past either limit it drops them all, as if they had been lost.
const (
	maxPendingBytes   = 4 * MaxMessage
	maxPendingSenders = 1024
)

// Assembler joins the payloads of one subscription. The zero value is ready.
type Assembler struct {
	pending map[string]*partial
	held    int
}

type partial struct {
	serial int64
	data   []byte
	bytes  int
}

// Add takes the next payload, and returns the message that it completes, or nil. After a lost part it returns an
// error, and drops that message alone.
func (a *Assembler) Add(payload []byte) (*Received, error) {
	var p part
	if err := decode(payload, &p); err != nil {
		return nil, err
	}
	if p.Version != Version {
		return nil, fmt.Errorf("%w: %d, not %d", ErrVersion, p.Version, Version)
	}
	if !ValidID(p.From) || p.Size > MaxMessage {
		return nil, errMalformed
	}
	whole := a.take(p.From)
	switch {
	case p.Offset == 0:
		whole = &partial{p.Serial, p.Data, len(payload)}
	case whole != nil && whole.serial == p.Serial && int64(len(whole.data)) == p.Offset:
		whole.data, whole.bytes = append(whole.data, p.Data...), whole.bytes+len(payload)
	default:
		return nil, fmt.Errorf("a part of a message from %s was lost", p.From)
	}
	if int64(len(whole.data)) < p.Size {
		a.keep(p.From, whole)
		return nil, nil //nolint:nilnil // an unfinished message is no error
	}
	received := &Received{From: p.From, Bytes: whole.bytes}
	if err := decode(whole.data, &received.Message); err != nil {
		return nil, err
	}
	return received, nil
}

func (a *Assembler) take(from string) *partial {
	whole := a.pending[from]
	if whole != nil {
		a.held -= len(whole.data)
		delete(a.pending, from)
	}
	return whole
}

func (a *Assembler) keep(from string, whole *partial) {
	if a.pending == nil || a.held > maxPendingBytes || len(a.pending) >= maxPendingSenders {
		a.pending, a.held = map[string]*partial{}, 0
	}
	a.pending[from] = whole
	a.held += len(whole.data)
}

// decode walks the data first, because msgpack trusts declared lengths and has no limit on depth.
func decode[T part | Message](data []byte, into *T) error {
	const maxDepth = 8
	in := bytes.NewReader(data)
	if err := walk(msgpack.NewDecoder(in), in, maxDepth); err != nil || in.Len() > 0 {
		return errMalformed
	}
	if err := msgpack.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%w: %w", errMalformed, err)
	}
	return nil
}

// walk skips one value. The decoder reads straight from in, with no buffer between.
func walk(d *msgpack.Decoder, in *bytes.Reader, depth int) error {
	code, err := d.PeekCode()
	var values int
	switch {
	case err != nil || depth == 0 || msgpcode.IsExt(code):
		return errMalformed
	case msgpcode.IsString(code) || msgpcode.IsBin(code):
		size, err := d.DecodeBytesLen()
		if err != nil || size > in.Len() {
			return errMalformed
		}
		_, err = in.Seek(int64(size), io.SeekCurrent)
		return err
	case msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32:
		values, err = d.DecodeMapLen()
		values *= 2
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		values, err = d.DecodeArrayLen()
	default:
		return d.Skip()
	}
	for ; values > 0 && err == nil; values-- {
		err = walk(d, in, depth-1)
	}
	return err
}
