package number

import (
	"errors"
	"math"
	"strings"
)

// Style is how a table writes its numbers. In "1,234" and "1.234" the mark may be the decimal mark or may
// group thousands, so only the table's other numbers, or the user, can say which.
type Style struct {
	// Mark is the decimal mark, '.' or ',', or 0 when nothing has shown it.
	Mark byte
	// Assumed is set when Mark is only what is usual. Numbers that need it to group thousands are then refused.
	Assumed bool
}

// ErrAmbiguous completes a sentence that begins with a cell such as "1,234".
var ErrAmbiguous = errors.New("may have decimals or thousands: say which with --decimal point or --decimal comma")

// PointAssumed completes a warning that begins with a cell such as "1.234".
const PointAssumed = "was read with a decimal point: if the point groups thousands, give --decimal comma"

// MayBeGrouped reports whether the one point of a cell, as in "1.234", may group thousands.
func MayBeGrouped(cell string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	return len(fraction) == 3 && whole != "" && len(whole) <= 3 && whole[0] != '0' && allDigits(whole) && allDigits(fraction)
}

// Observe takes the mark from the first cell that can be read in only one way.
func (s *Style) Observe(cell string) {
	if (s.Mark != 0 && !s.Assumed) || !strings.ContainsAny(cell, ".,") {
		return
	}
	_, point := parseSpelled(cell, '.')
	_, comma := parseSpelled(cell, ',')
	switch {
	case point && !comma:
		*s = Style{Mark: '.'}
	case comma && !point:
		*s = Style{Mark: ','}
	}
}

// Parse reads a number as people and spreadsheets write it: perhaps with grouped thousands, a currency sign,
// a per cent sign, or brackets for a minus. Its error completes a sentence that begins with the cell.
func (s Style) Parse(cell string) (float64, error) {
	if s.Mark == '.' || !strings.Contains(cell, ".") {
		if x, ok := Parse(cell); ok {
			return x, nil
		}
	}
	withPoint, point := parseSpelled(cell, '.')
	withComma, comma := parseSpelled(cell, ',')
	switch {
	case !point && !comma:
		return 0, errors.New("is not a number")
	case point && comma && withPoint != withComma && (s.Mark == 0 || s.Assumed && strings.Contains(cell, ",")):
		return 0, ErrAmbiguous
	case point && s.Mark != ',':
		return withPoint, nil
	case comma && s.Mark != '.':
		return withComma, nil
	case point:
		return 0, errors.New("has a decimal point, but the table's decimal mark is a comma")
	}
	return 0, errors.New("has a decimal comma, but the table's decimal mark is a point")
}

const (
	currencies = "$€£¥₹ \u00a0\u202f"
	groupers   = "., '’\u00a0\u202f\u2009"
)

func parseSpelled(cell string, mark byte) (float64, bool) {
	sign, cell := cutSign(strings.Trim(cell, currencies))
	cell, percent := strings.CutSuffix(cell, "%")
	cell = strings.Trim(cell, currencies)
	switch strings.ToLower(cell) {
	case "inf", "infinity", "infinite", "unlimited", "unbounded", "∞":
		return math.Inf(int(sign)), !percent
	}
	exponent := ""
	if e := strings.IndexAny(cell, "eE"); e >= 0 {
		cell, exponent = cell[:e], cell[e:]
	}
	if percent {
		exponent += "e-2"
	}
	whole, fraction, _ := strings.Cut(cell, string(mark))
	whole, ok := ungroup(whole)
	if !ok || !allDigits(fraction) {
		return 0, false
	}
	x, ok := Parse(whole + "." + fraction + exponent)
	return sign * x, ok
}

func cutSign(cell string) (sign float64, rest string) {
	if len(cell) > 2 && cell[0] == '(' && cell[len(cell)-1] == ')' {
		return -1, cell[1 : len(cell)-1]
	}
	for _, minus := range [...]string{"-", "−", "–"} {
		if rest, ok := strings.CutPrefix(cell, minus); ok {
			return -1, rest
		}
	}
	return 1, strings.TrimPrefix(cell, "+")
}

// ungroup strips one kind of separator from digits grouped in threes, or in India's twos and a three.
func ungroup(whole string) (string, bool) {
	rest := strings.TrimLeft(whole, "0123456789")
	if rest == "" {
		return whole, true
	}
	separator := string([]rune(rest)[0])
	if !strings.ContainsAny(separator, groupers) || whole[0] == '0' {
		return "", false
	}
	groups := strings.Split(whole, separator)
	last := len(groups) - 1
	for i, group := range groups {
		n := len(group)
		fits := n == 3 || (i == 0 && n > 0 && n < 3) || (i < last && n == 2 && separator == ",")
		if !fits || !allDigits(group) {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

func allDigits(s string) bool { return strings.TrimLeft(s, "0123456789") == "" }
