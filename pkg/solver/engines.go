package solver

import "fmt"

// Engine says who prices and who pivots.
type Engine string

// The engines of Clark, Kennington, Meyer and Ramamurti (1989).
const (
	Auto    Engine = "auto"    // picks among the others, and may switch during a solve
	Serial  Engine = "serial"  // one thread, reproducible to the bit
	TPGRNET Engine = "tpgrnet" // one task pivots while the others price
	PGRNET  Engine = "pgrnet"  // every thread prices and pivots
	MPGRNET Engine = "mpgrnet" // every thread pivots in its own periods with no locks, and PGRNET finishes
)

func (e Engine) validate() error {
	if !oneOf(e, Auto, Serial, TPGRNET, PGRNET, MPGRNET) {
		return fmt.Errorf("unknown engine %q: use auto, serial, tpgrnet, pgrnet or mpgrnet", e)
	}
	return nil
}
