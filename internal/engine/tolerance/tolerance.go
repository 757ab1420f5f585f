// Package tolerance holds every threshold that can decide an answer, for the simplex and the proof's check alike.
//
// Two rules keep them consistent. The simplex stays well inside what the check allows, so that a status which the
// one finds, the other accepts. And no threshold that grows with a solution's own numbers grows further than their
// last digits: beyond that it is measured against the model's Amounts, so that no solution can buy tolerance.
package tolerance

import "math"

const (
	// Exact is the size below which 64-bit floats hold every whole number.
	Exact = 1 << 53
	// Fraction is the error that any sum of whole numbers may have: it cannot hide a whole unit.
	Fraction = 0.25
)

// Feasibility. Shortfalls are in units of Amounts.Unit.
const (
	// NodeShortfall is what is forgiven at one node by default. It is a little under the customary 1e-7, so that
	// what passes here passes any check that rounds differently.
	NodeShortfall = 9e-8
	// Shortfall is what is forgiven in all by default. Two lists of 32-bit weights that each add up to 1 differ by less.
	Shortfall = 5e-7
	// leastShortfall, relative to the amounts, is forgiven whatever is asked: no proof could tell it from rounding.
	leastShortfall = 1e-14
	// Aim is the share of a shortfall's tolerance that the simplex uses. The rest is for the rounding of the check.
	Aim = 1 - 1e-6
	// EvenShare is the most, relative to their sizes, by which supplies are all changed to forgive a shortfall.
	EvenShare = 1e-6
	// NearMiss is the shortfall, in units, that may be an error in the data's last digits. Data is often written with five or six.
	NearMiss = 1e-3
	// RelativeNearMiss is the same, relative to the largest amount in conflict.
	RelativeNearMiss = 1e-5
)

// Rounding in a balance, relative to its largest term.
const (
	// RowRounding is allowed by the check up to the model's own amounts: decimals that balance on paper, added along
	// a path of many thousand arcs, miss by less.
	RowRounding = 1e-11
	// RowLastDigits is all that a larger term earns.
	RowLastDigits = 2e-15
	// Notable is the rounding that is reported as forgiven, if it is also more than NodeShortfall.
	Notable = 1e-13
	// Settling is the simplex's counterpart of RowRounding.
	Settling = 4e-12
	// SettlingLastDigits is that of RowLastDigits.
	SettlingLastDigits = 5e-16
	// MostSettling is the absolute imbalance beyond which it may be a real cent beside billions.
	// The simplex takes it for rounding only once it has failed to mend it.
	MostSettling = 1e-4
	// FineSettling is the imbalance that is rounding all the same.
	FineSettling = 4e-15
	// Snap is the share of Settling within which a flow that is short of a bound is put on it.
	Snap = 1.0 / 256
	// UnitCycle is how far from 1 the gain of a short cycle can be that is 1 on paper. A huge flow round it makes nothing.
	UnitCycle = 1e-15
	// ordinaryFlows is how many units a flow may come to and be the model's own, however small its amounts.
	ordinaryFlows = 1e3
)

// Reduced costs, relative to their terms unless they say otherwise.
const (
	// ClearSlope is the slope, relative to the size of the duals, that is surely no rounding. The engines enter only
	// such columns, and leave the rest to be priced along their paths.
	ClearSlope = 1e-9
	// LeastSlope is the slope along a path below which a column does not enter: decimal costs that cancel on paper
	// miss by less.
	LeastSlope = 2e-12
	// SlopeLastDigits takes its place for costs beyond PenaltyGap times the ordinary ones.
	SlopeLastDigits = 5e-16
	// PenaltyGap is the jump in size beyond which a cost is a penalty, and sets no scale.
	PenaltyGap = 1e3
	// Blur is the rounding in a reduced cost that is computed from the duals.
	Blur = 1e-14
	// MostSlope caps the slope that the simplex takes for rounding, short of the last digits. It is inside MostSaving.
	MostSlope = 1e-4
	// Tie is the reduced cost, relative to the ordinary costs, within which two flows are equally good.
	Tie = 2e-10

	// CostRounding, of an arc's cost, is what the check takes for no saving at all.
	CostRounding = 1e-9
	// DualRounding is the same, of its duals.
	DualRounding = 1e-13
	// Saving is what the check lets pass, but counts towards the gap.
	Saving = 9e-8
	// MostSaving caps those three, relative to the cheapest cost or to 1: a penalty must not hide the other costs.
	MostSaving = 1e-3
	// DualLastDigits passes that cap, since duals cannot be written down more finely. It counts towards the gap.
	DualLastDigits = 4e-15
	// Gap is what all that was let pass may be worth, relative to Σ |cost·flow|.
	Gap = 1e-6
	// ObjectiveLastDigits is how far, relative to Σ |cost·flow|, the rounding of its terms can move the objective.
	ObjectiveLastDigits = 4e-16
)

// Proofs of infeasibility, relative to their terms. They need no unit: however small, a margin is a true proof.
const (
	// FarkasRounding is the y·column that counts as zero.
	FarkasRounding = 1e-11
	// FarkasDoubt is the y·column below which an arc may count only against the proof.
	FarkasDoubt = 2e-9
	// LeastMargin is the margin needed: decimals that balance on paper miss by less. Whole numbers need only 1.
	LeastMargin = 1.2e-15
)

// Relaxing, where a unit of violation costs 1.
const (
	// Pull is the error in a sum of the duals, relative to its terms.
	Pull = 1e-12
	// FullPull is how far short of 1 such a sum may be, and the simplex still find a violation worth it.
	FullPull = 1e-10
	// Violation is the violation, relative to the flows that it is computed from, that is not worth listing.
	Violation = 1e-13
	// MostViolation caps that, short of their last digits, so that many such together are within the tolerance.
	MostViolation = 1e-9
)

// Rays. Any error in one grows without limit too, so these have no unit either.
const (
	// RayRounding is the entry, relative to the ray's largest, that may point at a bound. It counts as zero.
	RayRounding = 5e-13
	// RayDrift is the imbalance allowed in a row, relative to its terms.
	RayDrift = 1e-9
	// LeastImprovement is needed of the ray's cost, relative to the sum of its terms: decimals that cancel miss by less.
	LeastImprovement = 4e-16
)

// IsFinite is false for NaN too.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// IsRange reports whether a real number lies between the two. It is false for NaN.
func IsRange(lower, upper float64) bool {
	return lower <= upper && lower <= math.MaxFloat64 && upper >= -math.MaxFloat64
}

// IsWhole reports whether x is a whole number that is held exactly.
func IsWhole(x float64) bool { return math.Abs(x) < Exact && x == float64(int64(x)) }

// Near returns how far two numbers of this size may differ, given the relative difference that is allowed of
// small ones. Whole numbers that differ are never near.
func Near(relative, size float64) float64 {
	if size < Exact {
		return min(relative*size, Fraction)
	}
	return RowLastDigits * size
}

// NoSaving returns the reduced cost that counts as zero, given the sizes of the cost and the duals in it, and the
// model's unit of cost: 1, or its largest cost if that is less.
func NoSaving(cost, duals, unit float64) float64 {
	return min(max(CostRounding*cost, DualRounding*duals), MostSaving*unit)
}
