package format

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	// maxNesting allows a compressed file in a zip in the bundle of an upload, and stops a file that holds itself.
	maxNesting = 4
	// maxMembers allows a file for each table of a model.
	maxMembers = 8
	// maxRatio is the most that a compressed file's claim about its size is believed.
	maxRatio = 64
	// maxZstdWindow is the zstd program's own default limit.
	maxZstdWindow = 128 << 20
)

// part is one file: the input, or something unpacked from it.
type part struct {
	name string
	r    *bufio.Reader
	// size is a guess, or 0.
	size int64
	// file is set if the part is a regular file.
	file *io.SectionReader
	// workbook is set if the part is an xlsx, or an .npz.
	workbook *zip.Reader
	// format is set once it has been chosen.
	format Format
	// inArchive is set if the part is one of several in a zip, so that messages must name it.
	inArchive bool
}

// regularFile is the part of *os.File that reading at an offset needs.
type regularFile interface {
	io.ReaderAt
	io.Seeker
	Stat() (fs.FileInfo, error)
}

func (r *reading) open(in io.Reader, name string) *part {
	p := &part{name: name, r: bufio.NewReaderSize(&guarded{ctx: r.ctx, in: in, limit: r.MaxBytes}, text.HeadSize)}
	if file, ok := in.(regularFile); ok {
		info, statErr := file.Stat()
		offset, seekErr := file.Seek(0, io.SeekCurrent)
		if statErr == nil && seekErr == nil && info.Mode().IsRegular() && offset < info.Size() {
			p.size = info.Size() - offset
			p.file = io.NewSectionReader(file, offset, p.size)
		}
	}
	return p
}

func (p *part) peek() []byte {
	start, _ := p.r.Peek(32) // a failure comes again at the next read
	return start
}

// whole gives access to all of a part that has not been read from.
func (p *part) whole() (*io.SectionReader, error) {
	if p.file != nil {
		return p.file, nil
	}
	all, err := io.ReadAll(p.r)
	return io.NewSectionReader(bytes.NewReader(all), 0, int64(len(all))), err
}

// unpack strips compression and archives. It returns at least one part.
func (r *reading) unpack(p *part, depth int) ([]*part, error) {
	if depth > maxNesting {
		return nil, errors.New("it is compressed too many times over")
	}
	if r.MaxBytes > 0 && p.file != nil && p.size > r.MaxBytes {
		return nil, tooLarge(r.MaxBytes)
	}
	start := string(p.peek())
	switch {
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "PK\x05\x06"):
		return r.unzip(p, depth)
	case strings.HasPrefix(start, "\x1f\x8b"):
		plain, err := gzip.NewReader(p.r)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		return r.unpack(r.inner(p, decompressor{plain, "gzip"}, gzipSize(p.file)), depth+1)
	case strings.HasPrefix(start, "\x28\xb5\x2f\xfd"), len(start) > 4 && start[0]&0xf0 == 0x50 && start[1:4] == "\x2a\x4d\x18":
		var header zstd.Header
		_ = header.Decode([]byte(start)) // only for the size
		plain, err := zstd.NewReader(p.r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, err
		}
		r.cleanup = append(r.cleanup, plain.Close)
		return r.unpack(r.inner(p, decompressor{plain, "zstd"}, header.FrameContentSize), depth+1)
	case len(start) > 10 && start[:3] == "BZh" && start[4:10] == "1AY&SY":
		return r.unpack(r.inner(p, decompressor{bzip2.NewReader(p.r), "bzip2"}, 0), depth+1)
	}
	return []*part{p}, refuseForeign(start)
}

func (r *reading) inner(outer *part, plain io.Reader, claimedSize uint64) *part {
	p := r.open(plain, outer.name)
	p.size = int64(min(claimedSize, uint64(outer.size)*maxRatio))
	return p
}

// gzipSize reads the size, modulo 2^32, that ends a gzip file.
func gzipSize(file *io.SectionReader) uint64 {
	var trailer [4]byte
	if file != nil {
		_, _ = file.ReadAt(trailer[:], file.Size()-4) // on failure the size is unknown
	}
	return uint64(binary.LittleEndian.Uint32(trailer[:]))
}

func refuseForeign(start string) error {
	switch {
	case strings.HasPrefix(start, "\xfd7zXZ\x00"), strings.HasPrefix(start, "7z\xbc\xaf"), strings.HasPrefix(start, "Rar!\x1a"):
		return errors.New("xz, 7z and rar cannot be read: unpack the file, or use gzip, zstd or zip")
	case strings.HasPrefix(start, "\xd0\xcf\x11\xe0"):
		return errors.New("this is an old .xls workbook, or one with a password: save it as a plain .xlsx or as CSV")
	}
	return nil
}

// unzip returns a workbook as it is, and otherwise the members: one model, or the tables of arcs and nodes.
func (r *reading) unzip(p *part, depth int) ([]*part, error) {
	archive, err := openZip(p)
	if err != nil {
		return nil, err
	}
	var members []*zip.File
	for _, file := range archive.File {
		base := path.Base(file.Name)
		switch {
		case file.Name == "[Content_Types].xml" || file.Name == "xl/workbook.xml" || strings.HasSuffix(file.Name, ".npy"):
			p.workbook = archive
			return []*part{p}, nil
		case file.Name == "META-INF/manifest.xml":
			return nil, errors.New("this is an OpenDocument file: save it as .xlsx or as CSV")
		case !strings.HasSuffix(file.Name, "/") && !strings.HasPrefix(base, "._") && base != ".DS_Store" && base != "Thumbs.db":
			members = append(members, file)
		}
	}
	if members = r.setNamesAside(members); len(members) == 0 || len(members) > maxMembers {
		return nil, fmt.Errorf("the zip holds %d files, and must hold one model, or up to %d tables of its arcs and nodes", len(members),
			maxMembers)
	}
	if err := r.applyBundle(archive.Comment); err != nil {
		return nil, err
	}
	var parts []*part
	for _, member := range members {
		plain, err := r.openMember(member)
		if err != nil {
			return nil, err
		}
		inner := r.inner(p, plain, member.UncompressedSize64)
		inner.name = strings.Trim(text.Quote(member.Name), `"`)
		unpacked, err := r.unpack(inner, depth+1)
		if err != nil {
			return nil, err
		}
		for _, u := range unpacked {
			u.inArchive = u.inArchive || len(members) > 1
		}
		parts = append(parts, unpacked...)
	}
	return parts, nil
}

func openZip(p *part) (*zip.Reader, error) {
	whole, err := p.whole()
	if err != nil {
		return nil, err
	}
	p.size = whole.Size()
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return nil, damaged("zip", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	return archive, nil
}

func (r *reading) openMember(member *zip.File) (io.Reader, error) {
	if member.Flags&1 != 0 {
		return nil, errors.New("the zip has a password: unpack it first")
	}
	plain, err := member.Open()
	if err != nil {
		return nil, damaged("zip", err)
	}
	r.cleanup = append(r.cleanup, func() { _ = plain.Close() })
	return decompressor{plain, "zip"}, nil
}

// applyBundle takes the options that Bundle left in a zip's comment, where the caller set none.
func (r *reading) applyBundle(comment string) error {
	query, ok := strings.CutPrefix(comment, bundleComment)
	if !ok {
		return nil
	}
	options, err := url.ParseQuery(query)
	r.Encoding, r.Decimal = cmp.Or(r.Encoding, options.Get("encoding")), cmp.Or(r.Decimal, options.Get("decimal"))
	r.isBundle = true
	return cmp.Or(err, r.Validate())
}

// decompressor says whose errors they are.
type decompressor struct {
	r      io.Reader
	method string
}

func (d decompressor) Read(p []byte) (int, error) {
	n, err := d.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(d.method, err)
	}
	return n, err
}

func damaged(method string, err error) error {
	switch {
	case errors.Is(err, ErrTooLarge) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data is cut short", method)
	}
	return fmt.Errorf("the %s data is damaged: %w", method, err)
}

func tooLarge(limit int64) error {
	return fmt.Errorf("%w: the limit is %d bytes, uncompressed", ErrTooLarge, limit)
}

// guarded stops a stream when the context ends or the limit is passed. It repeats its first error for ever.
type guarded struct {
	ctx          context.Context
	in           io.Reader
	count, limit int64
	err          error
}

func (g *guarded) Read(p []byte) (n int, err error) {
	if g.err = cmp.Or(g.err, g.ctx.Err()); g.err != nil {
		return 0, g.err
	}
	n, g.err = g.in.Read(p)
	if g.count += int64(n); g.limit > 0 && g.count > g.limit {
		n, g.err = 0, tooLarge(g.limit)
	}
	return n, g.err
}
