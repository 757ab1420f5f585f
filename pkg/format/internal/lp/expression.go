package lp

import (
	"errors"
	"math"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
)

// side is a bound on an expression: expression ≤, = or ≥ value, for a direction of -1, 0 or 1.
type side struct {
	direction, value float64
}

func (s side) minus(constant float64) side { return side{s.direction, s.value - constant} }

func (s side) apply(lower, upper *float64) {
	if s.direction >= 0 {
		*lower = s.value
	}
	if s.direction <= 0 {
		*upper = s.value
	}
}

// readSigns multiplies out a run of signs, and says whether there was any.
func (p *parser) readSigns() (product float64, found bool) {
	for product = 1; p.token.kind == sign; p.advance() {
		product, found = product*p.token.value, true
	}
	return product, found
}

// readValue reads a signed number or infinity.
func (p *parser) readValue() (x float64, ok bool) {
	x, _ = p.readSigns()
	switch {
	case p.token.kind == numeral:
		x = p.Bound(x * p.token.value)
	case strings.EqualFold(p.token.text, "inf") || strings.EqualFold(p.token.text, "infinity"):
		x = math.Inf(int(x))
	default:
		return 0, false
	}
	p.advance()
	return x, true
}

// readLeftSide reads "5 <=" if that is what comes, and otherwise nothing.
func (p *parser) readLeftSide() (side, bool) {
	saved, token := p.scanner, p.token
	if value, ok := p.readValue(); ok && p.token.kind == relation {
		left := side{-p.token.value, value}
		p.advance()
		return left, true
	}
	p.scanner, p.token = saved, token
	return side{}, false
}

// readSides reads the right side, which may be missing if there was a left, and applies both.
func (p *parser) readSides(left side, hasLeft bool, apply func(side)) error {
	if hasLeft {
		apply(left)
	}
	if p.token.kind != relation {
		if hasLeft {
			return nil
		}
		return p.unexpected("<=, = or >=")
	}
	direction := p.token.value
	if hasLeft && direction*left.direction != -1 {
		return errors.New("the two relations of a range must both be <=, or both be >=")
	}
	p.advance()
	value, ok := p.readValue()
	if !ok {
		return p.unexpected("a number (variables belong on the left)")
	}
	apply(side{direction, value})
	return nil
}

// readTerms reads a sum, perhaps an empty one. It hands each variable to add, and returns the sum of the constants.
func (p *parser) readTerms(add func(column int, coefficient float64)) (constant float64, err error) {
	for first := true; ; first = false {
		coefficient, signed := p.readSigns()
		if !signed && (!first || p.atBoundary() || p.token.kind == relation) {
			return constant, build.CheckFinite("constant", constant)
		}
		if p.token.kind == numeral {
			coefficient *= p.token.value
			if p.advance(); p.token.text == "*" {
				p.advance()
			} else if p.token.kind != word || p.atBoundary() || p.atLabel() {
				constant += coefficient
				continue
			}
		}
		if p.token.kind != word {
			return 0, p.unexpected("a variable")
		}
		if name := strings.ToLower(p.token.text); name == "nan" || name == "inf" || name == "infinity" {
			return 0, p.unexpected("a finite coefficient")
		}
		add(p.Column([]byte(p.token.text), p.token.line), coefficient)
		p.advance()
	}
}
