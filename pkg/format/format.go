// Package format reads and writes networks and their solutions.
//
// ReadFile recognises DIMACS, CALVIN, MPS, LP, .nl, tables (CSV, TSV and xlsx), JSON and .gfn, plain or compressed.
// WriteNetworkFile and WriteSolutionFile choose the format by the file's name, and replace the file atomically.
package format

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Format is a kind of file.
type Format string

// The formats of a network. A solution can be written as JSON, CSV, TSV, XLSX or DIMACS.
const (
	DIMACS Format = "dimacs"
	CALVIN Format = "calvin"
	MPS    Format = "mps"
	LP     Format = "lp"
	NL     Format = "nl"
	CSV    Format = "csv"
	TSV    Format = "tsv"
	XLSX   Format = "xlsx"
	JSON   Format = "json"
	GFN    Format = "gfn"
)

// Parse returns the format with this name or file extension, in any letter case. The empty name gives "".
func Parse(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case "", DIMACS, CALVIN, MPS, LP, NL, CSV, TSV, XLSX, JSON, GFN, NPZ:
		return f, nil
	case "min", "gmin", "max", "asn", "dmx", "sol":
		return DIMACS, nil
	case "table":
		return CSV, nil
	case "tab":
		return TSV, nil
	case "xlsm":
		return XLSX, nil
	}
	return "", fmt.Errorf("unknown format %q: use dimacs, calvin, mps, lp, nl, csv, tsv, xlsx, json, gfn or npz", name)
}

// ByName returns the format that a file's name suggests, or "". It looks past .gz, .zst and .zip.
func ByName(path string) Format {
	_, ext, _ := splitName(path)
	f, _ := Parse(strings.TrimPrefix(ext, ".")) // an unknown extension suggests nothing
	return f
}

// splitName cuts "out/model.csv.gz" into "out/model", ".csv" and ".gz".
func splitName(path string) (stem, ext, packing string) {
	switch last := filepath.Ext(path); strings.ToLower(last) {
	case ".gz", ".zst", ".zip":
		path, packing = strings.TrimSuffix(path, last), last
	}
	ext = filepath.Ext(path)
	return strings.TrimSuffix(path, ext), ext, packing
}
