package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\ufeff"

// NewInput decodes r: as its byte-order mark says, else as the named encoding, else as it looks.
// Once r has failed or ended, it must keep saying so.
func NewInput(r io.Reader, size int64, encodingName string, log *Log) (*Input, error) {
	named, err := Encoding(encodingName)
	if err != nil {
		return nil, err
	}
	in := &Input{Log: log, Size: size, r: bufio.NewReaderSize(r, HeadSize)}
	if from := encodingOf(in.peek(), named); from != nil {
		in.r = bufio.NewReaderSize(from.NewDecoder().Reader(in.r), HeadSize)
	}
	for bytes.HasPrefix(in.peek(), []byte(BOM)) {
		_, _ = in.r.Discard(len(BOM)) // the bytes are in the buffer
	}
	head, err := in.r.Peek(HeadSize)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.IndexByte(head, 0) >= 0:
		return nil, At(1+bytes.Count(head[:bytes.IndexByte(head, 0)], []byte("\n")), errors.New("binary data where text should be"))
	case bytes.Count(head, []byte("\r")) > 2*bytes.Count(head, []byte("\n")):
		in.r = bufio.NewReaderSize(&macLines{r: in.r}, HeadSize)
	}
	return in, nil
}

func (in *Input) peek() []byte {
	head, _ := in.r.Peek(HeadSize) // a failure comes again at the next read
	return head
}

// encodingOf returns nil for text that needs no decoding. The decoders keep the byte-order mark.
func encodingOf(head []byte, named encoding.Encoding) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case begins(BOM):
		return nil
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), !begins("\xfe\xff") && mostlyZero(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case begins("\xfe\xff"), mostlyZero(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return named
}

// mostlyZero reports whether most of every other byte is zero, as in UTF-16 that is mostly ASCII.
func mostlyZero(head []byte, parity int) bool {
	head = head[:min(len(head), 256)]
	zeros := 0
	for i := parity; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return zeros > len(head)/4
}

// Encoding returns the encoding with this name, or nil for one that is recognised without being named.
func Encoding(name string) (encoding.Encoding, error) {
	key := encodingKey(name)
	switch key {
	case "", "utf8", "utf16", "utf16le", "utf16be", "utf32":
		return nil, nil
	case "latin1":
		return charmap.ISO8859_1, nil
	case "macroman":
		return charmap.Macintosh, nil
	case "932", "shiftjis", "sjis":
		return japanese.ShiftJIS, nil
	case "936", "gbk", "gb18030":
		return simplifiedchinese.GB18030, nil
	case "949", "euckr":
		return korean.EUCKR, nil
	case "950", "big5":
		return traditionalchinese.Big5, nil
	}
	for _, candidate := range charmap.All {
		if page, ok := candidate.(*charmap.Charmap); ok && encodingKey(page.String()) == key {
			return page, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q: use a name such as windows-1250, cp850, iso-8859-2, macintosh or shift-jis", name)
}

// encodingKey makes "Windows 1250", "windows-1250" and "cp1250" the same.
func encodingKey(name string) string {
	key := strings.ToLower(name)
	for _, filler := range [...]string{" ", "-", "_", "windows", "ibm", "codepage", "cp"} {
		key = strings.ReplaceAll(key, filler, "")
	}
	return key
}

// macLines turns the lone CRs of old Macintosh files into LFs.
type macLines struct {
	r       io.Reader
	afterCR bool
}

func (m *macLines) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	kept := p[:0]
	for _, c := range p[:n] {
		switch {
		case c == '\r':
			kept = append(kept, '\n')
		case c != '\n' || !m.afterCR:
			kept = append(kept, c)
		}
		m.afterCR = c == '\r'
	}
	return len(kept), err
}
