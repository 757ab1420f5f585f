package state

const (
	// Scenarios that are solved together are put in an order in which each is close to the last. With fewer than
	// orderedShare to choose from, they take several times the pivots.
	orderedShare = 256
	// A share of a small model has shareArcs over all its scenarios, up to largestShare of those, to repay its commit.
	// One at the end of a study may have a tenth as many.
	shareArcs    = 2_000_000
	largestShare = 5000
	// assumedSlots stands in for those of a cluster whose workers have yet to come.
	assumedSlots = 16
)

// Divide returns the Ends of a study's shares. They shrink towards the end, so that the slots finish together.
func Divide(scenarios, arcs, slots int) (ends []int) {
	if slots == 0 {
		slots = assumedSlots
	}
	worthwhile := min(shareArcs/(arcs+1), largestShare)
	least := max(1, min(worthwhile/10, scenarios/(2*slots)))
	most := max(orderedShare, worthwhile, scenarios/(MaxShares/2)+1) // half of the shares are left for the end
	for end := 0; end < scenarios; {
		left := scenarios - end
		size := max(least, min(most, 2*left/(3*max(slots, 2))), (left-1)/(MaxShares-len(ends))+1)
		end += min(size, left)
		ends = append(ends, end)
	}
	return ends
}
