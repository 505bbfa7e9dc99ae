package detectors

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Crop rows, panels and streets can run along the lines, and then every stretch of a line agrees on them. They repeat
// across the lines and have a smooth spectrum. So may a read-out's pattern, but that is seldom far above the noise.

// groundShares returns how far each component's steps are those of such ground, from 0 to 1.
func (s *Sums) groundShares(steps linalg.Matrix, l layout) []float32 {
	// The doubt sets in at this many deviations of the noise, and is whole at twice that.
	const strongestReadOut = 1.5
	if s.Resampled {
		return nil // blurred stripes favour some frequencies too
	}
	shares := make([]float32, steps.Rows)
	var variance float64
	for k := range shares {
		repeats, power := periodicity(atSound(l, steps.Row(k)))
		shares[k] = float32(repeats)
		variance += repeats * power / 2 / float64(steps.Rows)
	}
	isStrong := stat.Ramp(math.Sqrt(variance), strongestReadOut, 2*strongestReadOut)
	if isStrong == 0 {
		return nil
	}
	repeating, inBands := linalg.New(steps.Rows, steps.Cols), linalg.New(steps.Rows, steps.Cols)
	for k, share := range shares {
		for _, line := range l.sound {
			repeating.Row(k)[line] = share * steps.Row(k)[line]
		}
	}
	kernel.Mul(inBands, linalg.AsIs, s.basis.Synthesis, repeating)
	isSmooth := 1 - stat.Ramp(spectralRoughness(inBands), 1, 1.5)
	for k := range shares {
		shares[k] *= float32(isStrong * isSmooth)
	}
	return shares
}

// dropGround takes those shares out of the components' steps.
func dropGround(steps linalg.Matrix, shares []float32) {
	for k, share := range shares {
		own := steps.Block(k, 0, 1, steps.Cols)
		kernel.Combine(own, 1-share, own, 0, own)
	}
}

// periodicity is 1 for steps whose power lies in a few frequencies, and 0 for those of stripes. It gives their mean power too.
// An exact alternation does not count, because no optics resolve ground that fine.
func periodicity(steps []float64) (repeats, power float64) {
	// A length with small factors keeps the transform of a long strip quick.
	const factor, ordinaryShare = 32, 0.9
	// In fewer, chance gives stripes peaks too.
	const fewestSteps = 64
	if len(steps) < fewestSteps {
		return 0, 0
	}
	spare := len(steps) % factor
	middle := steps[spare/2:][:len(steps)-spare]
	amplitude := alternation(middle)
	rest, sizes := make([]float64, len(middle)), make([]float64, len(middle))
	for i, step := range middle {
		rest[i] = step - amplitude*float64(1-i%2*2)
		sizes[i] = math.Abs(rest[i])
	}
	// A few edges would raise every frequency.
	limit := stat.Quantile(sizes, ordinaryShare)
	for i, step := range rest {
		rest[i] = max(-limit, min(limit, step))
	}
	powers := periodogram(rest)
	power = stat.Mean(powers)
	flatness := (stat.Median(powers)/math.Ln2 + tiny) / (power + tiny)
	return 1 - stat.Ramp(flatness, 0.25, 0.5), power
}

// spectralRoughness is the squared changes from band to band, over the squares. Unrelated bands give 2.
func spectralRoughness(m linalg.Matrix) float64 {
	var changes, squares float64
	for band := 1; band < m.Rows; band++ {
		for line, own := range m.Row(band) {
			before := m.Row(band - 1)[line]
			changes += float64((own - before) * (own - before))
			squares += float64(own*own+before*before) / 2
		}
	}
	return changes / (squares + tiny)
}
