package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// sparse is the plan of a sparse problem: a skeleton that carries the planted flow, and random arcs round it.
type sparse struct {
	supply   []float64
	skeleton []network.Arc
	// A random arc leaves one of the first tails nodes for one from firstHead on.
	tails, firstHead int
	// draw returns an arc between two nodes, with its random numbers.
	draw func(rng *rand.Rand, tail, head int) network.Arc
}

// problem fills the plan up to numArcs arcs, spread evenly over the tails.
func (s *sparse) problem(seed uint64, numArcs int) (*Problem, error) {
	random := numArcs - len(s.skeleton)
	if random < 0 {
		return nil, fmt.Errorf("%d arcs are too few: it takes %d to make these nodes feasible", numArcs, len(s.skeleton))
	}
	slices.SortStableFunc(s.skeleton, func(a, b network.Arc) int { return cmp.Compare(a.Tail, b.Tail) })
	return newProblem(s.supply, numArcs, func(yield func(network.Arc) bool) {
		rng, heads, rest := newRand(seed, arcStream), newDeck(s.firstHead, len(s.supply)), s.skeleton
		for tail := range s.supply {
			for ; len(rest) > 0 && int(rest[0].Tail) == tail; rest = rest[1:] {
				if !yield(rest[0]) {
					return
				}
			}
			if tail >= s.tails {
				continue
			}
			heads.gather()
			for range random*(tail+1)/s.tails - random*tail/s.tails {
				if !yield(s.draw(rng, tail, heads.deal(rng, tail))) {
					return
				}
			}
		}
	}), nil
}

// deck deals nodes at random, and repeats none until all have been dealt.
type deck struct {
	cards []network.Node
	dealt int
}

func newDeck(first, end int) *deck {
	d := &deck{cards: make([]network.Node, end-first)}
	for i := range d.cards {
		d.cards[i] = network.Node(first + i)
	}
	return d
}

func (d *deck) gather() { d.dealt = 0 }

// deal returns a node other than except, of which the deck must hold one.
func (d *deck) deal(rng *rand.Rand, except int) int {
	for {
		d.dealt %= len(d.cards)
		pick := d.dealt + rng.IntN(len(d.cards)-d.dealt)
		card := d.cards[pick]
		d.cards[pick], d.cards[d.dealt] = d.cards[d.dealt], card
		d.dealt++
		if int(card) != except {
			return int(card)
		}
	}
}
