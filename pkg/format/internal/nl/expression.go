package nl

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// The operators that can be linear.
const (
	opPlus   = 0
	opMinus  = 1
	opTimes  = 2
	opDivide = 3
	opPower  = 5
	opNegate = 16
	opSum    = 54
)

const (
	// maxDepth bounds the recursion.
	maxDepth = 100_000
	// Defined variables can nest so that a few lines stand for countless terms. The terms handled may number
	// freeWork, and workPerRecord more for each record read.
	freeWork      = 1 << 22
	workPerRecord = 32
)

type term struct {
	column int32
	value  float64
}

// affine is what a defined variable stands for.
type affine struct {
	terms    []term
	constant float64
}

// expression reads a tree that must be linear. It pushes its terms on r.terms, and returns its constant.
func (r *reader) expression(depth int) float64 {
	if r.record(); depth > maxDepth {
		r.fail(errors.New("an expression is nested too deeply"))
	}
	switch key := r.key(); {
	case r.failure() != nil:
	case key == 'n':
		return r.real()
	case key == 's':
		return float64(r.whole(short))
	case key == 'l':
		return float64(r.whole(long))
	case key == 'v':
		return r.variable(r.whole(long), 1)
	case key == 'o' && r.kind == 'z':
		return r.operation(r.whole(short), depth+1)
	case key == 'o':
		return r.operation(r.whole(long), depth+1)
	case key == 'f' || key == 'h':
		r.notLinear("calls a function")
	default:
		r.fail(fmt.Errorf("an expression cannot start with %q", key))
	}
	return 0
}

// variable pushes a multiple of a variable, or of a defined one.
func (r *reader) variable(index int, factor float64) (constant float64) {
	if index >= 0 && index < r.Variables {
		r.terms = append(r.terms, term{int32(index), factor})
		return 0
	}
	definition, found := r.defined[index]
	if !found {
		r.fail(fmt.Errorf("there is no variable with index %d", index))
	}
	start := len(r.terms)
	r.terms = append(r.terms, definition.terms...)
	r.scale(start, factor)
	return factor * definition.constant
}

func (r *reader) operation(op, depth int) float64 {
	start := len(r.terms)
	switch op {
	case opNegate:
		constant := r.expression(depth)
		r.scale(start, -1)
		return -constant
	case opSum:
		r.record()
		sum := 0.0
		for n := r.whole(long); n > 0 && r.failure() == nil; n-- {
			sum += r.expression(depth)
		}
		return sum
	case opPlus, opMinus, opTimes, opDivide, opPower:
		left := r.expression(depth)
		middle := len(r.terms)
		return r.combine(op, left, r.expression(depth), start, middle)
	}
	r.notLinear(describeOperator(op))
	return 0
}

// combine applies an operator to two operands, whose terms begin at start and at middle.
func (r *reader) combine(op int, left, right float64, start, middle int) float64 {
	leftVaries, rightVaries := middle > start, len(r.terms) > middle
	switch {
	case op == opPlus:
		return left + right
	case op == opMinus:
		r.scale(middle, -1)
		return left - right
	case op == opTimes && !leftVaries:
		r.scale(start, left)
		return left * right
	case op == opTimes && !rightVaries:
		r.scale(start, right)
		return left * right
	case op == opDivide && !rightVaries:
		r.scale(start, 1/right)
		return left / right
	case op == opPower && !rightVaries && (!leftVaries || right == 1):
		return math.Pow(left, right)
	}
	r.notLinear(describeOperator(op))
	return 0
}

func (r *reader) scale(start int, factor float64) {
	if r.work += len(r.terms) - start; r.work > freeWork+workPerRecord*r.records {
		r.fail(errors.New("the expressions and defined variables stand for too many terms"))
	}
	for i := start; i < len(r.terms); i++ {
		r.terms[i].value *= factor
	}
}

// merged returns a copy of terms with one for each column.
func merged(terms []term) (sum []term) {
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.column, b.column) })
	for _, t := range terms {
		if last := len(sum) - 1; last >= 0 && sum[last].column == t.column {
			sum[last].value += t.value
		} else {
			sum = append(sum, t)
		}
	}
	return sum
}

func (r *reader) notLinear(because string) {
	r.fail(fmt.Errorf("the model is nonlinear: %s is not linear, since it %s", r.subject(), because))
}

func describeOperator(op int) string {
	switch op {
	case opTimes:
		return "multiplies variables"
	case opDivide:
		return "divides by a variable"
	case opPower, 76, 77, 78:
		return "has a power"
	case 35, 65, 72:
		return "has an if"
	case 64:
		return "has a piecewise-linear term"
	}
	names := map[int]string{
		4: "mod", 11: "min", 12: "max", 13: "floor", 14: "ceil", 15: "abs", 37: "tanh", 38: "tan", 39: "sqrt", 41: "sin",
		42: "log10", 43: "log", 44: "exp", 46: "cos",
	}
	return "uses " + cmp.Or(names[op], fmt.Sprintf("the operator o%d", op))
}
