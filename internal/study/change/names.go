package change

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// outside is how a table names the end of an arc that has no node.
const outside = "(outside)"

// Names gives a model's arcs and nodes the names by which a study knows them.
type Names struct {
	*format.Model
	// The indexes are made when they are first needed.
	nodes   map[string]network.Node
	ofNames *chains[string]
	ofEnds  *chains[[2]network.Node]
}

// chains links the arcs that have one key, ascending.
type chains[K comparable] struct {
	first map[K]int32
	// next holds the following arc with the same key, or 0, and rank how many come before.
	next, rank []int32
}

func newChains[K comparable](arcs int, keyOf func(j int) K) *chains[K] {
	c := &chains[K]{first: make(map[K]int32, arcs), next: make([]int32, arcs), rank: make([]int32, arcs)}
	for j := arcs - 1; j >= 0; j-- {
		key := keyOf(j)
		c.next[j], c.first[key] = c.first[key], int32(j)
	}
	for j, next := range c.next {
		if next != 0 {
			c.rank[next] = c.rank[j] + 1
		}
	}
	return c
}

func (c *chains[K]) find(dst []int32, key K) []int32 {
	for j, more := c.first[key]; more; j, more = c.next[j], c.next[j] != 0 {
		dst = append(dst, j)
	}
	return dst
}

func (c *chains[K]) isAlone(j int) bool { return c.rank[j] == 0 && c.next[j] == 0 }

// heldArcs counts the arcs that are in memory.
func (n *Names) heldArcs() int { return len(n.Cost) }

func (n *Names) isCALVIN() bool { return n.Format == format.CALVIN }

func (n *Names) byName() *chains[string] {
	if n.ofNames == nil {
		n.ofNames = newChains(n.heldArcs(), n.ownName)
	}
	return n.ofNames
}

func (n *Names) byEnds() *chains[[2]network.Node] {
	if n.ofEnds == nil {
		n.ofEnds = newChains(n.heldArcs(), func(j int) [2]network.Node { return [2]network.Node{n.Tail[j], n.Head[j]} })
	}
	return n.ofEnds
}

func (n *Names) named(dst []int32, name string) []int32 { return n.byName().find(dst, name) }

func (n *Names) between(dst []int32, tail, head network.Node) []int32 {
	return n.byEnds().find(dst, [2]network.Node{tail, head})
}

// ownName returns an arc's name in its file, or "". A link of CALVIN is i_j_k, as in CALVIN's own files.
func (n *Names) ownName(j int) string {
	switch {
	case n.isCALVIN():
		from, to := n.ends(j)
		return from + "_" + to + "_" + strconv.Itoa(n.piece(j))
	case n.ArcNames == nil:
		return ""
	}
	return n.ArcNames[j]
}

func (n *Names) ends(j int) (from, to string) {
	from, to, _ = n.ArcLabels(&format.ArcResult{Arc: network.Arc{Tail: n.Tail[j], Head: n.Head[j]}, Index: j})
	if from == "" {
		from = outside
	}
	if to == "" {
		to = outside
	}
	return from, to
}

// piece returns an arc's k: CALVIN's, or else how many arcs before it have the same ends.
func (n *Names) piece(j int) int {
	if n.isCALVIN() {
		_, _, name := n.ArcLabels(&format.ArcResult{Arc: network.Arc{Tail: n.Tail[j], Head: n.Head[j]}, Index: j})
		k, _ := strconv.Atoi(strings.TrimPrefix(name, "k=")) // it is a number
		return k
	}
	return int(n.byEnds().rank[j])
}

// ArcName returns a name for arc j: its own, or else its ends, with its place if that is needed to tell it from others.
func (n *Names) ArcName(j int) string {
	place := strconv.Itoa(j + 1)
	if routes := n.Routes(); routes != nil {
		return n.NodeName(routes.Sources[j/len(routes.Sinks)]) + "->" + n.NodeName(routes.Sinks[j%len(routes.Sinks)])
	}
	if j >= n.heldArcs() {
		return place
	}
	name := n.ownName(j)
	var alone bool
	switch {
	case n.isCALVIN():
		return name
	case name != "":
		alone = n.byName().isAlone(j)
	default:
		from, to := n.ends(j)
		name, alone = from+"->"+to, n.byEnds().isAlone(j)
	}
	if !alone {
		return name + " (" + place + ")"
	}
	return name
}

// node finds the node of exactly this name.
func (n *Names) node(name string) (network.Node, bool) {
	if n.NodeNames == nil {
		place, ok := wholeNumber(name)
		return network.Node(place - 1), ok && place >= 1 && place <= n.NumNodes()
	}
	if n.nodes == nil {
		n.nodes = make(map[string]network.Node, len(n.NodeNames))
		for v, name := range n.NodeNames {
			n.nodes[name] = network.Node(v)
		}
	}
	v, found := n.nodes[name]
	if !found {
		v, found = n.nodes[respelt(name)]
	}
	return v, found
}

// respelt returns a name as a model's reader would have kept it: composed, with ordinary spaces, and 7 for the 7.0 that
// pandas writes in a column with blanks.
func respelt(name string) string {
	if digits, isFloat := strings.CutSuffix(name, ".0"); isFloat && strings.Trim(digits, "-0123456789") == "" {
		return digits
	}
	return strings.ReplaceAll(norm.NFC.String(name), "\u00a0", " ")
}

func wholeNumber(cell string) (n int, ok bool) {
	cell = strings.TrimSuffix(cell, ".0")
	for i := range len(cell) {
		if cell[i] < '0' || cell[i] > '9' || n > math.MaxInt/16 {
			return 0, false
		}
		n = 10*n + int(cell[i]-'0')
	}
	return n, cell != ""
}

// pattern is a name cut at each *, which matches any text.
type pattern []string

func newPattern(cell string) pattern { return strings.Split(respelt(cell), "*") }

func (p pattern) matches(name string) bool {
	rest, ok := strings.CutPrefix(strings.ReplaceAll(name, "\u00a0", " "), p[0])
	if !ok || len(p) == 1 {
		return ok && rest == ""
	}
	for _, middle := range p[1 : len(p)-1] {
		if _, rest, ok = strings.Cut(rest, middle); !ok {
			return false
		}
	}
	return strings.HasSuffix(rest, p[len(p)-1])
}

// unknown refuses a name, and offers the one of count others that was most likely meant.
func unknown(kind, name string, count int, other func(int) string) error {
	if strings.Contains(name, "*") {
		return fmt.Errorf("no %s matches %s", kind, Quote(name))
	}
	best, least := "", min(3, len(name)/3+1)
	for i := range count {
		if candidate := other(i); candidate != "" {
			if d := difference(strings.ToLower(name), strings.ToLower(candidate)); d < least {
				best, least = candidate, d
			}
		}
	}
	if best != "" {
		return fmt.Errorf("there is no %s %s: did you mean %s?", kind, Quote(name), Quote(best))
	}
	return fmt.Errorf("there is no %s %s", kind, Quote(name))
}

// difference is the length of the stretch outside which two texts agree.
func difference(a, b string) int {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b))
}

// Quote returns a user's text as it is safe and short enough to show in a message.
func Quote(s string) string {
	const longest = 80
	if utf8.RuneCountInString(s) > longest {
		return fmt.Sprintf("%.*q…", longest, s)
	}
	return strconv.Quote(s)
}
