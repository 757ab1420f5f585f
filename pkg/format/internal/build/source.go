package build

import (
	"iter"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// Source is a network to be written, whose arcs may not be in memory.
type Source struct {
	network.Nodes
	Offset   float64
	Maximize bool
	// All yields the arcs in order, and may be ranged over many times.
	// If they cannot be had it stops short, and whoever made the Source reports that.
	All iter.Seq2[int, network.Arc]
	*text.Log
}

// Entry is a coefficient of a column.
type Entry struct {
	Node  network.Node
	Value float64
}

// Entries appends an arc's nonzero coefficients to dst: none, one or two.
func Entries(dst []Entry, arc network.Arc) []Entry {
	tail, head := Entry{arc.Tail, arc.Take}, Entry{arc.Head, -arc.Gain}
	if arc.Tail == arc.Head {
		tail.Value, head.Value = arc.Take-arc.Gain, 0
	}
	for _, e := range [...]Entry{tail, head} {
		if e.Node != network.Outside && e.Value != 0 {
			dst = append(dst, e)
		}
	}
	return dst
}

// Renamer gives things names that a format allows, each different from the rest.
type Renamer struct {
	// Legal returns the name itself, or the nearest that is allowed. "_" and digits may be added to what it returns.
	Legal func(string) string
	// Changed counts the names that could not be kept.
	Changed text.Tally
	taken   *Names
}

// Rename returns a name for name, or for fallback if that is "".
func (r *Renamer) Rename(name, fallback string) string {
	if r.taken == nil {
		r.taken = NewNames()
	}
	if name != "" {
		fallback = name
	}
	legal, known := r.Legal(fallback), r.taken.Len()
	unique := legal
	for suffix := known + 1; int(r.taken.Add([]byte(unique))) < known; suffix++ {
		unique = legal + "_" + strconv.Itoa(suffix)
	}
	if name != "" && unique != name {
		r.Changed.Add(name)
	}
	return unique
}

// Nodes renames all the nodes.
func (r *Renamer) Nodes(nodes *network.Nodes) []string {
	names := make([]string, nodes.NumNodes())
	for v := range names {
		given := ""
		if nodes.NodeNames != nil {
			given = nodes.NodeNames[v]
		}
		names[v] = r.Rename(given, strconv.Itoa(v+1))
	}
	return names
}

// Warn says which names were changed, if any were.
func (r *Renamer) Warn(log *text.Log) {
	if r.Changed.Count > 0 {
		log.Warnf("names that are repeated, or that the format does not allow, were changed: %s", &r.Changed)
	}
}
