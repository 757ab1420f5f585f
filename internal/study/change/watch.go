package change

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// MaxWatched is the most arcs and nodes that a study may watch.
const MaxWatched = 100_000

// Watched is an arc whose flow, or a node whose dual, is reported for each scenario.
type Watched struct {
	OfNode bool
	Index  int
	// Label is unique among the arcs, or among the nodes.
	Label string
}

// Heading returns the heading of its column in a table of results.
func (w Watched) Heading() string {
	if w.OfNode {
		return "dual:" + w.Label
	}
	return "flow:" + w.Label
}

// watchList gathers what is watched, each thing once.
type watchList struct {
	all      []Watched
	listed   map[Watched]bool // without labels
	headings map[string]bool
}

// Watch reads a table of the arcs and nodes to watch. Other columns mean nothing in it, so a table of changes or the
// model's own will do.
func (r *Reader) Watch(ctx context.Context, in io.Reader, file string) ([]Watched, error) {
	var l *layout
	list := &watchList{listed: map[Watched]bool{}, headings: map[string]bool{}}
	err := r.scan(ctx, in, file, &format.TableScan{
		Needs:    `the column "arc" or "node", or "from" and "to"`,
		IsHeader: func(cells []string) bool { return r.headings.has(cells, arc, node, name, from, to) },
		Header: func(h *format.TableHeader) (err error) {
			if l, err = r.headings.layout(h.Headings); err == nil {
				for i, heading := range l.meaningless {
					l.meaningless[i] = Quote(heading)
				}
				r.noteIgnored(file, l.meaningless)
			}
			return err
		},
		Row: func(row *format.TableRow) error {
			a := l.address(row, &r.Names)
			if a == (address{name: a.name}) && len(r.matchNodes(nil, a.name)) > 0 && len(r.named(nil, a.name)) == 0 {
				a = address{node: a.name}
			}
			onlyNode := address{node: a.node}
			if a.node = ""; a.ofArc() {
				if err := r.watch(list, a, row.Text(l.column[label])); err != nil {
					return err
				}
			}
			if onlyNode.node != "" {
				return r.watch(list, onlyNode, row.Text(l.column[label]))
			}
			return nil
		},
	})
	if err == nil && len(list.all) == 0 {
		err = fmt.Errorf("%s: the table names nothing to watch", file)
	}
	return list.all, err
}

func (r *Reader) watch(list *watchList, a address, label string) error {
	target, err := r.find(a)
	if err != nil {
		return err
	}
	if target < 0 && label != "" {
		return errors.New("a label is for one arc or node, and the row matches several")
	}
	for _, index := range r.members(target) {
		w := Watched{OfNode: a.node != "", Index: int(index)}
		if list.listed[w] {
			continue
		}
		switch list.listed[w] = true; {
		case len(list.all) == MaxWatched:
			return fmt.Errorf("more than %d arcs and nodes are watched: --solutions writes them all", MaxWatched)
		case label != "":
			w.Label = strings.Clone(label)
		case w.OfNode:
			w.Label = r.NodeName(network.Node(index))
		default:
			w.Label = r.Names.Arc(w.Index)
		}
		if list.headings[w.Heading()] && label != "" {
			return fmt.Errorf("the label %s is used twice", Quote(label))
		}
		for list.headings[w.Heading()] {
			w.Label += fmt.Sprintf(" (%d)", index+1)
		}
		list.all, list.headings[w.Heading()] = append(list.all, w), true
	}
	return nil
}
