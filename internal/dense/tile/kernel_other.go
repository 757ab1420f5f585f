//go:build !amd64 || purego

package tile

// Best returns the fastest kernel that this processor has.
func Best() Kernel { return Plain }

// Products sets each sum to Σ source·sink.
func (Kernel) Products(sources []Across, sinks []Along, sums *Sums) {
	productsPlain(sources, sinks, sums)
}

// Minima sets each sum to Σ min(source, sink).
func (Kernel) Minima(sources []Across, sinks []Along, sums *Sums) { minimaPlain(sources, sinks, sums) }

// Sift marks the routes that may be wanted, as siftPlain says.
func (Kernel) Sift(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool {
	return siftPlain(sums, sources, sinks, bars, root, marks)
}
