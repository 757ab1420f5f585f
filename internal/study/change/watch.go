package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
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
		Needs: `the column "arc" or "node", or "from" and "to"`,
		IsHeader: func(cells []string) bool {
			// A misspelt name such as "store 7" may pass for a heading, so only a first and wider row gets the benefit of the doubt.
			return (l == nil && len(cells) > 1 || r.headings.hasPlain(cells)) && r.headings.has(cells, arc, node, name, from, to)
		},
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
			if r.namesOnlyNodes(a) {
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

// matches returns the indices of what a row is about.
func (r *Reader) matches(a address) (indices []int, err error) {
	if routes := r.Routes(); routes != nil && a.ofArc() && a == (address{from: a.from, to: a.to}) {
		return r.findRoutes(routes, a)
	}
	target, err := r.find(a)
	if err != nil {
		return nil, err
	}
	for _, index := range r.members(target) {
		indices = append(indices, int(index))
	}
	return indices, nil
}

// findRoutes stops soon after it has found too many to watch.
func (r *Reader) findRoutes(routes *network.Routes, a address) (indices []int, err error) {
	from, fromErr := r.findEnd(a.from)
	to, toErr := r.findEnd(a.to)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return nil, err
	}
	places := func(e end, among []network.Node) (found []int) {
		for i, v := range among {
			if _, matches := slices.BinarySearch(e.nodes, v); matches || e.any {
				found = append(found, i)
			}
		}
		return found
	}
	sinks := places(to, routes.Sinks)
	for _, source := range places(from, routes.Sources) {
		for i := 0; i < len(sinks) && len(indices) <= MaxWatched; i++ {
			indices = append(indices, source*len(routes.Sinks)+sinks[i])
		}
	}
	if indices == nil {
		return nil, fmt.Errorf("there is no route %s: routes lead from the points with a supply to those with a demand", a)
	}
	return indices, nil
}

func (r *Reader) watch(list *watchList, a address, label string) error {
	indices, err := r.matches(a)
	if err != nil {
		return err
	}
	if len(indices) > 1 && label != "" {
		return errors.New("a label is for one arc or node, and the row matches several")
	}
	for _, index := range indices {
		w := Watched{OfNode: a.node != "", Index: index}
		_, rewritten := slices.BinarySearch(r.rewrittenArcs, index)
		if rewritten && !w.OfNode && r.Arc(index).Lower != r.Arc(index).Upper { // a fixed one still has its value
			if len(indices) > 1 {
				continue
			}
			return errors.New("one row defines this variable, so it is no part of the network: --solutions gives its value")
		}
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
			w.Label = r.ArcName(w.Index)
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
