package heading

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// maxBytes bounds the work on a cell that is prose, and maxGlued that on a word which may be several.
const (
	maxBytes = 240
	maxGlued = 32
)

// word is a word of a heading, in lower case and without accents.
type word struct {
	entry
	text      string
	bracketed bool
}

// split cuts a heading into words, whatever parts them: spaces, punctuation, changes of case, or nothing.
func split(heading string) []word {
	var words []word
	var run []rune
	depth := 0
	flush := func() {
		for _, text := range splitRun(run) {
			words = append(words, word{lookUp(text), text, depth > 0})
		}
		run = run[:0]
	}
	for _, r := range norm.NFKD.String(symbols().Replace(heading[:min(len(heading), maxBytes)])) {
		switch {
		case unicode.Is(unicode.Mn, r):
			continue
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			run = append(run, r)
			continue
		}
		flush()
		switch {
		case (r == '(' || r == '[' || r == '{') && len(words) > 0:
			depth++
		case r == ')' || r == ']' || r == '}':
			depth = max(depth-1, 0)
		case unicode.Is(unicode.Sc, r):
			words = append(words, word{entry{class: money}, "$", depth > 0})
		}
	}
	flush()
	return joinPhrases(words)
}

// splitRun cuts a run of letters and digits, such as "maxFlowMWh" or "unitcost".
func splitRun(run []rune) (words []string) {
	var cuts []int
	for i := range run {
		if i == 0 || startsWord(run, i) {
			cuts = append(cuts, i)
		}
	}
	cuts = append(cuts, len(run))
	const mostPieces = 4 // of one known word, as in "kWh" and "CO2e"
	for i := 0; i+1 < len(cuts); {
		end := min(i+mostPieces, len(cuts)-1)
		text := strings.ToLower(string(run[cuts[i]:cuts[end]]))
		for ; end > i+1 && lookUp(text).class == unknown; text = strings.ToLower(string(run[cuts[i]:cuts[end]])) {
			end--
		}
		if parts := unglue(text, 0); parts != nil {
			words = append(words, parts...)
		} else {
			words = append(words, cutRole(text)...)
		}
		i = end
	}
	return words
}

func startsWord(run []rune, i int) bool {
	before, r := run[i-1], run[i]
	endsCapitals := unicode.IsUpper(before) && i+1 < len(run) && unicode.IsLower(run[i+1])
	return unicode.IsDigit(before) != unicode.IsDigit(r) || unicode.IsUpper(r) && (unicode.IsLower(before) || endsCapitals)
}

// unglue returns the known words that text is made of, or nil. Short words match by chance, so few of them count.
func unglue(text string, depth int) []string {
	const deepest = 4
	isPart := func(s string) bool {
		return lookUp(s).class != unknown && (len(s) > 2 || slices.Contains([]string{"to", "at", "id", "mw", "kw", "gw", "kg", "km"}, s))
	}
	if lookUp(text).class != unknown && (depth == 0 || isPart(text)) {
		return []string{text}
	}
	if len(text) > maxGlued || depth == deepest {
		return nil
	}
	for n := len(text) - 2; n >= 2; n-- {
		if isPart(text[:n]) {
			if rest := unglue(text[n:], depth+1); rest != nil {
				return append([]string{text[:n]}, rest...)
			}
		}
	}
	return nil
}

// cutRole finds a role at an end of a word that is otherwise unknown: "shippingcost", "capacitynorth".
func cutRole(text string) []string {
	const shortest = 4 // of either part, and half as much again for a role that comes first
	isRole := func(s string) bool {
		return lookUp(s).class >= cost && lookUp(s).class <= demand && lookUp(s).grade == 0 && s != "take"
	}
	for n := shortest; n <= len(text)-shortest && len(text) <= maxGlued; n++ {
		if isRole(text[n:]) || isRole(text[:n]) && (n >= shortest*3/2 || text[:n] == "cost" && len(text) > len("costumes")) {
			return []string{text[:n], text[n:]}
		}
	}
	return []string{text}
}

// joinPhrases makes one word of each phrase in the lexicon, such as "at most".
func joinPhrases(words []word) []word {
	joined := words[:0]
	for i := 0; i < len(words); i++ {
		w, phrase, first := words[i], words[i].text, i
		for j := first + 1; j < min(first+3, len(words)); j++ {
			phrase += "_" + words[j].text
			if e, known := lexicon()[phrase]; known {
				w.entry, w.text, i = e, phrase, j
			}
		}
		joined = append(joined, w)
	}
	return joined
}

// lookUp also knows plurals.
func lookUp(text string) entry {
	all := lexicon()
	if e, known := all[text]; known || text == "" {
		return e
	}
	if text[0] >= '0' && text[0] <= '9' {
		if strings.Trim(text, "0123456789") == "" {
			return entry{class: numeral}
		}
		return entry{}
	}
	for _, plural := range [...][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}} {
		if stem, found := strings.CutSuffix(text, plural[0]); found && len(stem) > 2 {
			if e, known := all[stem+plural[1]]; known {
				return e
			}
		}
	}
	return entry{}
}
