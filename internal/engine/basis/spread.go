package basis

// Spread calls work on all of [0, n), in stretches of at most the given length, some perhaps at the same time.
// The basis shares out its passes over all columns with it. Nil is one thread.
type Spread func(n, stretch int, work func(from, to int))

// A stretch takes some tens of microseconds, which is long beside claiming it.
const columnStretch, nodeStretch = 64 << 10, 2 << 10

func (s Spread) each(n, stretch int, work func(from, to int)) {
	if s == nil {
		work(0, n)
		return
	}
	s(n, stretch, work)
}
