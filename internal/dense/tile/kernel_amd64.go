//go:build !purego

package tile

import "golang.org/x/sys/cpu"

// Best returns the fastest kernel that this processor has.
func Best() Kernel {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Plain
	case cpu.X86.HasAVX512F:
		return AVX512
	}
	return AVX2
}

// Products sets each sum to Σ source·sink.
func (k Kernel) Products(sources []Across, sinks []Along, sums *Sums) {
	_ = &sinks[len(sources)-1] // the assembly checks no bounds
	switch k {
	case AVX512:
		productsAVX512(&sources[0], &sinks[0], len(sources), sums)
	case AVX2:
		productsAVX2(&sources[0], &sinks[0], len(sources), sums)
	case Plain:
		productsPlain(sources, sinks, sums)
	}
}

// Minima sets each sum to Σ min(source, sink).
func (k Kernel) Minima(sources []Across, sinks []Along, sums *Sums) {
	_ = &sinks[len(sources)-1]
	switch k {
	case AVX512:
		minimaAVX512(&sources[0], &sinks[0], len(sources), sums)
	case AVX2:
		minimaAVX2(&sources[0], &sinks[0], len(sources), sums)
	case Plain:
		minimaPlain(sources, sinks, sums)
	}
}

// Sift marks the routes that may be wanted, as siftPlain says.
func (k Kernel) Sift(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool {
	switch k {
	case AVX512:
		return siftAVX512(sums, sources, sinks, bars, root, marks)
	case AVX2:
		return siftAVX2(sums, sources, sinks, bars, root, marks)
	case Plain:
	}
	return siftPlain(sums, sources, sinks, bars, root, marks)
}

//go:noescape
func productsAVX512(sources *Across, sinks *Along, dimensions int, sums *Sums)

//go:noescape
func productsAVX2(sources *Across, sinks *Along, dimensions int, sums *Sums)

//go:noescape
func minimaAVX512(sources *Across, sinks *Along, dimensions int, sums *Sums)

//go:noescape
func minimaAVX2(sources *Across, sinks *Along, dimensions int, sums *Sums)

//go:noescape
func siftAVX512(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool

//go:noescape
func siftAVX2(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool
