package sweep

import "github.com/gainflow/gainflow/internal/answer/proof"

// Harmless is the slope, relative to one of its terms, down to which an arc is not in doubt. It is half what the
// checker passes, which leaves room for another order of operations.
const Harmless = proof.Harmless / 2

// Parts is arcs that are priced a part at a time, here or on a worker: a file's segments, or blocks of routes.
type Parts interface {
	// Parts returns the number of arcs in each part.
	Parts() []int
	// At returns the Pricer of the parts at these prices.
	At(prices *Prices) Pricer
}

// Pricer prices parts at one set of prices, either for one Best or for doubts. It is safe for concurrent use.
type Pricer interface {
	// Price offers a part's candidates to best.
	Price(part int, best *Best) error
	// Doubt calls found, until that returns false, with each arc of a part that may spoil a proof with these duals
	// though it carries nothing: its slope is not Harmless, or is below Limit.
	Doubt(part int, found func(arc int) bool) error
	// Audit returns a plainly eligible arc of a part, the best of some that luck picks. An honest sweep of the part has
	// one about as good at its tail. Its Score is 0 if there is none.
	Audit(part int, luck uint64) (Candidate, error)
}
