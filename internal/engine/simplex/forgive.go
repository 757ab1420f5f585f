package simplex

// mostPardons is how often a solve may move supplies. The first mostly ends the conflict, and the second its rounding.
const mostPardons = 8

// forgiveness is what a solve has done about a shortfall.
type forgiveness struct {
	// farkas proves it, with the supplies as they were given.
	farkas  []float64
	pardons int
	// even is the shortfall for which the supplies have been moved evenly, or 0.
	even float64
}

// residue returns the infeasibility that is small enough to forgive. No gradual penalty is worth its steps on that.
func (s *Simplex) residue() float64 { return s.b.Allowance(s.config.Tolerance).Total }

// forgive is called when the artificial flow is the least that it can be. If that is within the tolerance, it moves
// supplies so that the solve can go on. The check of the proof has the same tolerance, and takes any Farkas vector
// whatever its margin, so one of the two statuses can always be proved.
func (s *Simplex) forgive() bool {
	f, most := &s.guard.forgiveness, s.b.Allowance(s.config.Tolerance)
	left := s.b.Infeasibility()
	if f.pardons++; f.pardons == 1 {
		f.farkas = s.duals(false)
	}
	switch {
	case f.pardons > mostPardons:
		return false
	case f.pardons == 1 && s.b.ForgiveEvenly(most):
		f.even = left
	case f.even > 0 && left > remnant*f.even: // there were several conflicts, or that has made a new one
		f.even = 0
		s.b.Unforgive()
	case s.b.ForgiveInPlace(most) || s.b.ForgiveAtSource(most) || s.b.ForgiveAsRounding(most):
	default:
		return false
	}
	s.refresh()
	return true
}
