package format

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/nl"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// nameFiles are the extensions of the files that name the rows and the columns of an .nl file.
var nameFiles = [...]string{".row", ".col"}

// nameSource opens the file of names with this extension. It returns fs.ErrNotExist if there is none.
type nameSource func(extension string) (io.ReadCloser, error)

// namesBeside looks beside an .nl file that is read from its own path. An upload's name says nothing about this disk.
func namesBeside(in io.Reader, name string) nameSource {
	if file, ok := in.(*os.File); !ok || file.Name() != name || ByName(name) != NL {
		return nil
	}
	stem, _, _ := splitName(name)
	return func(extension string) (io.ReadCloser, error) { return os.Open(stem + extension) }
}

// setNamesAside takes the files of names from among the members of a zip, if they come with another.
func (r *reading) setNamesAside(members []*zip.File) []*zip.File {
	others := slices.DeleteFunc(slices.Clone(members), func(f *zip.File) bool { return slices.Contains(nameFiles[:], path.Ext(f.Name)) })
	if len(others) != 1 || len(members) == 1 {
		return members
	}
	r.names = func(extension string) (io.ReadCloser, error) {
		for _, member := range members {
			if path.Ext(member.Name) == extension {
				plain, err := r.openMember(member)
				return io.NopCloser(plain), err
			}
		}
		return nil, fs.ErrNotExist
	}
	return others
}

// addNames adds the files of names that lie beside an .nl file to its bundle.
func addNames(archive *zip.Writer, in io.Reader, name string) error {
	return namesBeside(in, name).each(func(extension string, file io.Reader) error { return addMember(archive, "names"+extension, file) })
}

func (open nameSource) each(use func(extension string, file io.Reader) error) error {
	for _, extension := range nameFiles {
		if open == nil {
			break
		}
		file, err := open(extension)
		if err == nil {
			err = cmp.Or(use(extension, file), file.Close())
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("its %s file: %w", extension, err)
		}
	}
	return nil
}

func isBinaryNL(p *part) bool {
	head, _ := p.r.Peek(text.HeadSize) // a failure comes again at the next read
	return nl.Recognize(head) && nl.IsBinary(head)
}

// readNL reads text from in or, if that is nil, the binary form from p.
func (r *reading) readNL(p *part, in *text.Input) (*Model, error) {
	var names nl.Names
	err := r.names.each(func(extension string, file io.Reader) error {
		list, err := text.NewInput(r.open(file, extension).r, 0, r.Encoding, &r.log)
		if err == nil && extension == ".row" {
			names.Rows, err = nl.ReadNames(list)
		} else if err == nil {
			names.Columns, err = nl.ReadNames(list)
		}
		return err
	})
	var f *nl.File
	switch {
	case err != nil:
	case in == nil:
		f, err = nl.ReadBinary(p.r, names, &r.log)
	default:
		f, err = nl.ReadText(in, names)
	}
	if err != nil {
		return nil, err
	}
	program := &Program{
		Cost: f.Cost, Lower: f.Lower, Upper: f.Upper, RowLower: f.RowLower, RowUpper: f.RowUpper,
		Row: f.EntryRow, Column: f.EntryColumn, Value: f.EntryValue, RowNames: f.Names.Rows, ColumnNames: f.Names.Columns,
		Integers: f.Integers, Offset: f.Offset, Maximize: r.Sense.maximizes(f.Maximize),
	}
	m, err := program.model(f.EntryLine, &r.log)
	if err != nil {
		return nil, err
	}
	m.Format, m.origin.header = NL, f.Header
	return m, nil
}
