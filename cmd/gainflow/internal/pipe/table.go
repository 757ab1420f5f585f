package pipe

import (
	"archive/zip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
)

// Table is a data frame. Its column i is the array NAME.i: numbers, or indices into the strings NAME.i.texts.
// NaN and a negative index are blank.
//
// It is handed to the reader of tables as CSV, so that a frame means just what the same table in a file does.
type Table struct {
	Name     string   `json:"name"`
	Headings []string `json:"headings"`
	Rows     int      `json:"rows"`
}

// cells returns a function that gives the cells of a column.
func (t Table) cells(arrays Arrays, column int) (func(row int) string, error) {
	name := t.Name + "." + strconv.Itoa(column)
	if numbers := Get[float64](arrays, name); numbers != nil && len(numbers) == t.Rows {
		return func(row int) string { return cell(numbers[row]) }, nil
	}
	if wholes := Get[int64](arrays, name); wholes != nil && len(wholes) == t.Rows {
		return func(row int) string { return strconv.FormatInt(wholes[row], 10) }, nil
	}
	codes, texts := Get[int32](arrays, name), arrays.Strings(name+".texts")
	if codes == nil || len(codes) != t.Rows {
		return nil, fmt.Errorf("the column %s is missing, or has the wrong length", name)
	}
	return func(row int) string {
		if code := int(codes[row]); code >= 0 && code < len(texts) {
			return texts[code]
		}
		return ""
	}, nil
}

// cell writes a whole number as one, since it may be a node's name.
func cell(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case x == math.Trunc(x) && math.Abs(x) < 1<<63:
		return strconv.FormatInt(int64(x), 10)
	case math.IsInf(x, 1):
		return "inf"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// WriteCSV writes the table.
func (t Table) WriteCSV(w io.Writer, arrays Arrays) (err error) {
	if len(t.Headings) == 0 {
		return fmt.Errorf("the table of %s has no columns", t.Name)
	}
	columns, record := make([]func(int) string, len(t.Headings)), make([]string, len(t.Headings))
	for i := range columns {
		if columns[i], err = t.cells(arrays, i); err != nil {
			return err
		}
	}
	out := csv.NewWriter(w)
	err = out.Write(t.Headings)
	for row := 0; row < t.Rows && err == nil; row++ {
		for i, column := range columns {
			record[i] = column(row)
		}
		err = out.Write(record)
	}
	out.Flush()
	return errors.Join(err, out.Error())
}

// WriteFile writes the file that holds a model of the kind Content or Frames.
func (r *Request) WriteFile(w io.Writer) error {
	if r.Kind == Content {
		_, err := w.Write(Get[byte](r.Arrays, "content"))
		return err
	}
	archive := zip.NewWriter(w)
	for _, t := range r.Tables {
		if t.Name != "arcs" && t.Name != "nodes" {
			continue
		}
		member, err := archive.CreateHeader(&zip.FileHeader{Name: t.Name + ".csv"})
		if err == nil {
			err = t.WriteCSV(member, r.Arrays)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}
