package exact

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// number is a rational. Most fit in two machine words, which makes the arithmetic ten times as fast.
// The zero value is 0, and a number never changes.
type number struct {
	// Unless large is set, it is num/(more+1), in lowest terms.
	num, more int64
	large     *big.Rat
}

var one = number{num: 1}

// onPaper returns the shortest decimal that reads as x, or x itself if that is whole.
func onPaper(x float64) number {
	if x == math.Trunc(x) {
		if math.Abs(x) < 1<<62 {
			return number{num: int64(x)}
		}
		return number{large: new(big.Rat).SetFloat64(x)}
	}
	if hundredths := math.Round(100 * x); math.Abs(x) < 1e9 && hundredths/100 == x {
		return fraction(int64(hundredths), 100)
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return fromRat(r)
}

func fraction(num, den int64) number {
	a, b := max(num, -num), den
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return number{num: num / a, more: den/a - 1}
}

func fromRat(r *big.Rat) number {
	if r.Num().BitLen() < 62 && r.Denom().BitLen() < 62 {
		return number{num: r.Num().Int64(), more: r.Denom().Int64() - 1}
	}
	return number{large: r}
}

func (x number) rat() *big.Rat {
	if x.large != nil {
		return x.large
	}
	return big.NewRat(x.num, x.more+1)
}

// fits reports whether a·b is small enough to be added to another such product.
func fits(a, b int64) bool { return bits.Len64(uint64(max(a, -a)))+bits.Len64(uint64(max(b, -b))) < 62 }

func (x number) plus(y number) number {
	switch xd, yd := x.more+1, y.more+1; {
	case y.sign() == 0:
		return x
	case x.large == nil && y.large == nil && fits(x.num, yd) && fits(y.num, xd) && fits(xd, yd):
		return fraction(x.num*yd+y.num*xd, xd*yd)
	}
	return fromRat(new(big.Rat).Add(x.rat(), y.rat()))
}

func (x number) times(y number) number {
	switch {
	case x.sign() == 0 || y == one:
		return x
	case y.sign() == 0 || x == one:
		return y
	case x.large == nil && y.large == nil && fits(x.num, y.num) && fits(x.more+1, y.more+1):
		return fraction(x.num*y.num, (x.more+1)*(y.more+1))
	}
	return fromRat(new(big.Rat).Mul(x.rat(), y.rat()))
}

func (x number) negated() number {
	if x.large != nil {
		return number{large: new(big.Rat).Neg(x.large)}
	}
	return number{num: -x.num, more: x.more}
}

func (x number) minus(y number) number { return x.plus(y.negated()) }

func (x number) inverse() number {
	if x.large != nil {
		return fromRat(new(big.Rat).Inv(x.large))
	}
	return number{num: int64(x.sign()) * (x.more + 1), more: max(x.num, -x.num) - 1}
}

func (x number) sign() int {
	if x.large != nil {
		return x.large.Sign()
	}
	return int(min(max(x.num, -1), 1))
}

func (x number) float() float64 {
	if x.large == nil && max(x.num, -x.num, x.more) < 1<<53 {
		return float64(x.num) / float64(x.more+1)
	}
	nearest, _ := x.rat().Float64()
	return nearest
}
