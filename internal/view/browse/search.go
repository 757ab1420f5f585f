package browse

import (
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// maxWords is how many words of a search count: one bit each.
const maxWords = 16

// search matches each node's name once, so that an arc costs two look-ups. The report's script has its twin.
type search struct {
	model *format.Model
	words []string
	exact bool
	// seeksPiece is set if a word could be part of the name of a CALVIN link, which is slow to make.
	seeksPiece bool
	// found has, for each node, a bit for each word in its name. A row matches when its names together have all.
	found []uint16
	all   uint16
}

// parseSearch returns a search that knows its words, but no nodes.
func parseSearch(text string) *search {
	text = strings.ToLower(strings.TrimSpace(text))
	s := &search{words: strings.Fields(text), exact: len(text) > 2 && text[0] == '"' && text[len(text)-1] == '"'}
	if s.exact {
		s.words = []string{text[1 : len(text)-1]}
	}
	s.words = s.words[:min(len(s.words), maxWords)]
	s.all = uint16(1<<len(s.words) - 1)
	return s
}

// nameFinder is Query.Search for rows that have one name.
func nameFinder(text string) func(name string) bool {
	s := parseSearch(text)
	return func(name string) bool { return len(s.words) == 0 || s.wordsIn(name) == s.all }
}

// newSearch returns nil for a search that finds everything.
func (r *Result) newSearch(text string) *search {
	s := parseSearch(text)
	if len(s.words) == 0 {
		return nil
	}
	s.model = r.model
	s.seeksPiece = slices.ContainsFunc(s.words, func(word string) bool { return strings.Trim(word, "k=-0123456789") == "" })
	s.found = make([]uint16, len(r.nodes))
	for i := range r.nodes {
		s.found[i] = s.wordsIn(r.nodes[i].Name)
	}
	return s
}

func (s *search) wordsIn(name string) (bits uint16) {
	name = strings.ToLower(name)
	for i, word := range s.words {
		if name == word || (!s.exact && strings.Contains(name, word)) {
			bits |= 1 << i
		}
	}
	return bits
}

func (s *search) findsNode(i int) bool { return s.found[i] == s.all }

func (s *search) findsArc(a *format.ArcResult) bool {
	if a.Tail == network.Outside || a.Head == network.Outside {
		from, to, name := s.model.ArcLabels(a)
		return s.wordsIn(from)|s.wordsIn(to)|s.wordsIn(name) == s.all
	}
	bits, name := s.found[a.Tail]|s.found[a.Head], a.Name
	if s.model.Format == format.CALVIN && s.seeksPiece {
		_, _, name = s.model.ArcLabels(a)
	}
	return bits == s.all || (name != "" && bits|s.wordsIn(name) == s.all)
}
