package change

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/network"
)

// maxSetEntries bounds the arcs and nodes that all of a table's patterns match, with setOverhead more for each pattern.
const (
	maxSetEntries = 1 << 26
	setOverhead   = 32
)

// address is the cells of a row that say what it is about. An arc must agree with all of its own that are given.
type address struct{ node, arc, name, from, to, k string }

func (a *address) ofArc() bool {
	return a.arc != "" || a.name != "" || a.from != "" || a.to != "" || a.k != ""
}

func (a *address) hasPattern() bool {
	return slices.ContainsFunc([]string{a.node, a.arc, a.name, a.from, a.to, a.k}, func(s string) bool { return strings.Contains(s, "*") })
}

func (a *address) clone() address {
	c := strings.Clone
	return address{c(a.node), c(a.arc), c(a.name), c(a.from), c(a.to), c(a.k)}
}

// selector finds what rows are about. It keeps what took a search, so that a pattern costs one however often it comes.
type selector struct {
	Names
	sets     Sets
	entries  int
	searched map[address]Target
	found    []int32
	// numberIsName is the first number that was taken for an arc's name, though another arc has that place.
	numberIsName string
}

func (s *selector) members(t Target) []int32 {
	if t < 0 {
		return s.sets[^t]
	}
	return []int32{int32(t)}
}

func (s *selector) find(a address) (Target, error) {
	if t, known := s.searched[a]; known {
		return t, nil
	}
	var searched bool
	var err error
	if a.node != "" {
		s.found, err = s.findNodes(s.found[:0], a.node)
		searched = strings.Contains(a.node, "*")
	} else {
		s.found, searched, err = s.findArcs(s.found[:0], &a)
	}
	if err != nil {
		return 0, err
	}
	t := Target(s.found[0])
	if len(s.found) == 1 && !searched {
		return t, nil
	}
	if s.entries += len(s.found) + setOverhead; s.entries > maxSetEntries {
		return 0, fmt.Errorf("the table's different patterns match more than %d arcs and nodes in all", maxSetEntries)
	}
	if len(s.found) > 1 {
		t, s.sets = ^Target(len(s.sets)), append(s.sets, slices.Clone(s.found))
	}
	if s.searched == nil {
		s.searched = map[address]Target{}
	}
	s.searched[a.clone()] = t
	return t, nil
}

func (s *selector) findNodes(dst []int32, name string) ([]int32, error) {
	if dst = s.matchNodes(dst, name); len(dst) > 0 {
		return dst, nil
	}
	for _, row := range s.NodeResults(&network.Solution{}) {
		if math.IsNaN(row.SupplyLower) && row.Name == name {
			return nil, fmt.Errorf("the row %s has a single entry, and so became a bound: name its column under \"arc\"", Quote(name))
		}
	}
	return nil, unknown("node", name, len(s.NodeNames), func(v int) string { return s.NodeNames[v] })
}

func (s *selector) matchNodes(dst []int32, name string) []int32 {
	if v, found := s.node(name); found {
		return append(dst, v)
	}
	if strings.Contains(name, "*") {
		p := newPattern(name)
		for v := range network.Node(s.NumNodes()) {
			if p.matches(s.NodeName(v)) {
				dst = append(dst, v)
			}
		}
	}
	return dst
}

// ErrArcsNotHeld is wrapped by the error for a row that needs the arcs of a model that has them in a Store.
var ErrArcsNotHeld = errors.New("the model's arcs are not in memory, so only its supplies can change, and no arc is known by its name")

// findArcs returns at least one arc, and whether it had to look at them all.
func (s *selector) findArcs(dst []int32, a *address) (arcs []int32, searched bool, err error) {
	if s.heldArcs() < s.CountArcs() && (*a != address{arc: a.arc}) {
		return nil, false, ErrArcsNotHeld
	}
	switch {
	case a.arc != "":
		arcs, err = s.byNameOrPlace(dst, a.arc)
		searched = strings.Contains(a.arc, "*")
	case a.name != "":
		arcs, err = s.byOwnName(dst, a.name)
		searched = strings.Contains(a.name, "*")
	case a.from == "" && a.to == "":
		err = errors.New(`there is a "k", but no "from" or "to"`)
	default:
		arcs, searched, err = s.byEndNames(dst, a)
	}
	if err != nil || (*a == address{arc: a.arc}) {
		return arcs, searched, err
	}
	if arcs, err = s.narrow(arcs, a); err == nil && len(arcs) == 0 {
		err = fmt.Errorf("there is no arc %s", *a)
	}
	return arcs, searched, err
}

func (a address) String() string {
	var parts []string
	for _, p := range [][2]string{{"", a.arc}, {"named ", a.name}, {"from ", a.from}, {"to ", a.to}, {"with k = ", a.k}} {
		if p[1] != "" {
			parts = append(parts, p[0]+Quote(p[1]))
		}
	}
	return strings.Join(parts, " ")
}

// byNameOrPlace takes a number for a name if an arc has that name.
func (s *selector) byNameOrPlace(dst []int32, cell string) ([]int32, error) {
	place, isNumber := wholeNumber(cell)
	if !isNumber {
		return s.byOwnName(dst, cell)
	}
	isPlace := place >= 1 && place <= min(s.CountArcs(), math.MaxInt32)
	if s.ArcNames != nil {
		if dst = s.named(dst, strings.TrimSuffix(cell, ".0")); len(dst) > 0 {
			if isPlace && int(dst[0]) != place-1 && s.numberIsName == "" {
				s.numberIsName = strings.Clone(cell)
			}
			return dst, nil
		}
	}
	if !isPlace {
		return nil, fmt.Errorf("there is no arc %s: the model's are counted from 1 to %d", cell, s.CountArcs())
	}
	return append(dst, int32(place-1)), nil
}

func (s *selector) byOwnName(dst []int32, name string) ([]int32, error) {
	if s.heldArcs() < s.CountArcs() {
		return nil, ErrArcsNotHeld
	}
	if dst = s.named(dst, name); len(dst) == 0 {
		dst = s.named(dst, respelt(name))
	}
	if len(dst) == 0 && strings.Contains(name, "*") {
		p := newPattern(name)
		for other := range s.byName().first {
			if p.matches(other) {
				dst = s.named(dst, other)
			}
		}
		slices.Sort(dst)
	}
	switch {
	case len(dst) > 0:
		return dst, nil
	case s.ArcNames == nil && !s.isCALVIN():
		return nil, fmt.Errorf(`there is no arc %s: the model's have no names, so give a place, or "from" and "to"`, Quote(name))
	}
	return nil, unknown("arc", name, s.heldArcs(), s.ownName)
}

// end is a cell under from or to: the nodes that it matches, and how it would match an end that has no node.
type end struct {
	any     bool
	nodes   []int32
	outside pattern
}

func (s *selector) findEnd(cell string) (end, error) {
	e := end{any: cell == "", nodes: s.matchNodes(nil, cell)}
	if strings.EqualFold(cell, outside) || (s.isCALVIN() && (cell == "SOURCE" || cell == "SINK")) {
		return end{nodes: []int32{network.Outside}}, nil
	}
	if strings.Contains(cell, "*") {
		e.outside = newPattern(cell)
	} else if !e.any && len(e.nodes) == 0 {
		return e, unknown("node", cell, len(s.NodeNames), func(v int) string { return s.NodeNames[v] })
	}
	return e, nil
}

func (s *selector) isEnd(e end, j int32, atTail bool) bool {
	v := s.Head[j]
	if atTail {
		v = s.Tail[j]
	}
	if v == network.Outside && e.outside != nil {
		from, to := s.ends(int(j))
		return (atTail && e.outside.matches(from)) || (!atTail && e.outside.matches(to))
	}
	_, found := slices.BinarySearch(e.nodes, v)
	return found || e.any
}

// byEndNames returns the arcs between two nodes, or all arcs for narrow to choose from.
func (s *selector) byEndNames(dst []int32, a *address) (arcs []int32, searched bool, err error) {
	tail, hasTail := s.node(a.from)
	head, hasHead := s.node(a.to)
	if hasTail && hasHead {
		return s.between(dst, tail, head), false, nil
	}
	from, fromErr := s.findEnd(a.from)
	to, toErr := s.findEnd(a.to)
	switch {
	case fromErr != nil:
		return nil, false, fromErr
	case toErr != nil:
		return nil, false, toErr
	case len(from.nodes) == 1 && len(to.nodes) == 1 && from.outside == nil && to.outside == nil:
		return s.between(dst, from.nodes[0], to.nodes[0]), false, nil
	}
	for j := range int32(s.heldArcs()) {
		if s.isEnd(from, j, true) && s.isEnd(to, j, false) {
			dst = append(dst, j)
		}
	}
	return dst, true, nil
}

// narrow keeps the arcs that agree with the cells that did not choose them.
func (s *selector) narrow(arcs []int32, a *address) ([]int32, error) {
	if a.arc != "" && a.name != "" {
		p := newPattern(a.name)
		arcs = slices.DeleteFunc(arcs, func(j int32) bool { return !p.matches(s.ownName(int(j))) })
	}
	if (a.arc != "" || a.name != "") && (a.from != "" || a.to != "") {
		from, fromErr := s.findEnd(a.from)
		to, toErr := s.findEnd(a.to)
		if err := errors.Join(fromErr, toErr); err != nil {
			return nil, err
		}
		arcs = slices.DeleteFunc(arcs, func(j int32) bool { return !s.isEnd(from, j, true) || !s.isEnd(to, j, false) })
	}
	if a.k == "" || a.k == "*" {
		return arcs, nil
	}
	k, err := strconv.Atoi(strings.TrimSuffix(a.k, ".0"))
	if err != nil {
		return nil, fmt.Errorf("k is %s, and must be a whole number or *", Quote(a.k))
	}
	return slices.DeleteFunc(arcs, func(j int32) bool { return s.piece(int(j)) != k }), nil
}
