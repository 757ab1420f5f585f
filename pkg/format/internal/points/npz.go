package points

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// Archive opens the members of a zip, and holds all that is read from them to one limit.
type Archive interface {
	Open(member *zip.File) (io.Reader, error)
	// Charge counts bytes against that limit.
	Charge(bytes int) error
}

// IsNPZ reports whether a zip, which may be nil, holds numpy's arrays.
func IsNPZ(archive *zip.Reader) bool {
	return archive != nil && slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, ".npy") })
}

// ReadNPZ reads the arrays points and supply, or supply_min and supply_max, and names if it is there.
// The zip has size bytes.
func ReadNPZ(archive *zip.Reader, size int64, source Archive, log *text.Log) (*Set, error) {
	members, found := map[string]*zip.File{}, []string{}
	for _, f := range archive.File {
		name := strings.TrimSuffix(f.Name, ".npy")
		if members[name] != nil {
			return nil, fmt.Errorf("there are two arrays called %s", text.Quote(name))
		}
		members[name], found = f, append(found, text.Quote(name))
		if !slices.Contains([]string{"points", "supply", "supply_min", "supply_max", "names"}, name) {
			log.Warnf("the array %s was not read", text.Quote(name))
		}
	}
	ranged := members["supply_min"] != nil && members["supply_max"] != nil
	halfRanged := !ranged && cmp.Or(members["supply_min"], members["supply_max"]) != nil
	if members["points"] == nil || ranged == (members["supply"] != nil) || halfRanged {
		return nil, fmt.Errorf(`an .npz of points needs the arrays "points" and "supply", or "supply_min" and "supply_max" in its place, `+
			"and this has %s", strings.Join(found[:min(len(found), 10)], ", "))
	}
	place := func(v network.Node) string { return fmt.Sprintf("point %d (row %d from 0)", v+1, v) }
	r := &npzReader{set: &Set{place: place}, source: source, room: int(size)}
	for _, name := range []string{"points", "supply", "supply_min", "supply_max", "names"} {
		if members[name] == nil {
			continue
		}
		if err := r.read(name, members[name]); err != nil {
			return nil, fmt.Errorf("the array %q: %w", name, err)
		}
	}
	return r.set, nil
}

type npzReader struct {
	set    *Set
	source Archive
	// room is how many numbers an array is believed to have before they have been read.
	room, nodes int
}

func (r *npzReader) read(name string, member *zip.File) error {
	in, err := r.source.Open(member)
	if err != nil {
		return err
	}
	a, err := openArray(in)
	if err != nil {
		return err
	}
	if err := r.source.Charge(max(0, 8-a.size) * a.items); err != nil { // as much as it takes once it has been read
		return err
	}
	s := r.set
	if name == "points" {
		if len(a.shape) == 0 || len(a.shape) > 2 || a.items == 0 {
			return fmt.Errorf("its shape is %v, and must be a row for each point, of at least one coordinate", a.shape)
		}
		r.nodes, s.Dimensions = a.shape[0], a.items/a.shape[0]
		s.Coordinates, err = a.numbers(r.room)
		return err
	}
	if a.items != r.nodes || len(a.shape) > 2 || !slices.Contains(a.shape, r.nodes) {
		return fmt.Errorf("its shape is %v, and there are %d points", a.shape, r.nodes)
	}
	switch name {
	case "names":
		s.NodeNames, err = a.texts()
	case "supply_min":
		s.SupplyLower, err = a.numbers(r.nodes)
	case "supply_max":
		s.SupplyUpper, err = a.numbers(r.nodes)
	default:
		s.SupplyLower, err = a.numbers(r.nodes)
		s.SupplyUpper = slices.Clone(s.SupplyLower)
	}
	return err
}

// WriteNPZ writes what ReadNPZ reads.
func WriteNPZ(w io.Writer, nodes *network.Nodes, points *network.Points) error {
	archive, each := zip.NewWriter(w), fmt.Sprintf("(%d,)", nodes.NumNodes())
	err := writeNumbers(archive, "points", fmt.Sprintf("(%d, %d)", nodes.NumNodes(), points.Dimensions), points.Coordinates)
	if slices.Equal(nodes.SupplyLower, nodes.SupplyUpper) {
		err = errors.Join(err, writeNumbers(archive, "supply", each, nodes.SupplyLower))
	} else {
		err = errors.Join(err, writeNumbers(archive, "supply_min", each, nodes.SupplyLower),
			writeNumbers(archive, "supply_max", each, nodes.SupplyUpper))
	}
	if nodes.NodeNames != nil {
		err = errors.Join(err, writeNames(archive, each, nodes.NodeNames))
	}
	return cmp.Or(err, archive.Close())
}

// writeArray adds a member. A bufio.Writer keeps its first failure for Flush, so items need not look for any.
func writeArray(archive *zip.Writer, name string, method uint16, header []byte, items func(out *bufio.Writer)) error {
	member, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(member)
	_, _ = out.Write(header)
	items(out)
	return out.Flush()
}

func writeNumbers(archive *zip.Writer, name, shape string, values []float64) error {
	return writeArray(archive, name, zip.Store, npyHeader("<f8", shape), func(out *bufio.Writer) {
		for _, x := range values {
			_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(x)))
		}
	})
}

func writeNames(archive *zip.Writer, shape string, names []string) error {
	width := 1
	for _, name := range names {
		width = max(width, utf8.RuneCountInString(name))
	}
	item := make([]byte, 4*width)
	return writeArray(archive, "names", zip.Deflate, npyHeader(fmt.Sprintf("<U%d", width), shape), func(out *bufio.Writer) {
		for _, name := range names {
			clear(item)
			for k, r := range []rune(name) {
				binary.LittleEndian.PutUint32(item[4*k:], uint32(r))
			}
			_, _ = out.Write(item)
		}
	})
}
