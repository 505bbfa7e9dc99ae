package detectors

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Crop rows, panels and streets can run along the lines, and then every stretch of a line agrees on them. They repeat
// across the lines and have a smooth spectrum. So may a read-out's pattern, but that is seldom far above the noise.

// groundShares returns how far each strong component's steps are those of such ground, from 0 to 1.
func (s *Sums) groundShares(steps linalg.Matrix, l layout) []float32 {
	// The doubt sets in at this many deviations of the noise, and is whole at twice that.
	const strongestReadOut = 1.5
	shares := make([]float32, s.basis.strong())
	var variance float64
	for k := range shares {
		repeats, power := periodicity(atSound(l, steps.Row(k)))
		// Unrelated bands give a roughness of 2.
		isSmooth := 1 - stat.Ramp(s.basis.roughness(k), 1, 1.5)
		shares[k] = float32(repeats * isSmooth)
		variance += float64(shares[k]) * power / 2 / float64(s.basis.bands())
	}
	doubt := float32(stat.Ramp(math.Sqrt(variance), strongestReadOut, 2*strongestReadOut))
	for k := range shares {
		shares[k] *= doubt
	}
	return shares
}

// periodicity is 1 for steps whose power lies in a few frequencies, and 0 for those of stripes. It gives their mean power too.
// An exact alternation does not count, because no optics resolve ground that fine.
func periodicity(steps []float64) (repeats, power float64) {
	if len(steps) < fewestRepeats*longestPeriod {
		return 0, 0
	}
	rest, amplitude := slices.Clone(steps), alternation(steps)
	for i := range rest {
		rest[i] -= amplitude * float64(1-i%2*2)
	}
	powers := periodogram(rest)
	power = stat.Mean(powers)
	return 1 - stat.Ramp((stat.Median(powers)/math.Ln2+tiny)/(power+tiny), evenShare/2, evenShare), power
}

// roughness is the squared steps of a component's spectrum from band to band, over its squares.
func (b Basis) roughness(component int) float64 {
	var steps, squares float64
	for band := 1; band < b.bands(); band++ {
		own, before := b.Synthesis.Row(band)[component], b.Synthesis.Row(band - 1)[component]
		steps += float64((own - before) * (own - before))
		squares += float64(own*own+before*before) / 2
	}
	return steps / (squares + tiny)
}

// dropGround takes those shares out of the components' steps.
func dropGround(steps linalg.Matrix, shares []float32) {
	for k, share := range shares {
		own := steps.Block(k, 0, 1, steps.Cols)
		kernel.Combine(own, 1-share, own, 0, own)
	}
}
