package adaptive

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/stat"
)

// rareImpulses is the share below which impulses are unlikely to strike three bands running.
const rareImpulses = 0.02

// updateNoise re-estimates each band's noise and impulse share from a sweep.
func (t *tile) updateNoise(sums *sweepSums, p pass) {
	if sums.pixels == 0 {
		return
	}
	var drift, counted, repaired, valid float64
	for b, tally := range sums.tallies {
		band, facts, old := &t.bands[b], &t.facts[b], t.noise(b)
		weight, sigma, impulses := float64(tally.Weight), old, facts.impulses
		if tally.Valid > 0 {
			impulses = max(1e-4, min(0.6, 1-weight/float64(tally.Valid)))
		}
		if weight > 8 && t.spectra.rank > 0 {
			// The model was fitted to these samples, so it has taken some of their noise.
			freedom := max(1-t.spectra.leverage[b], 0.15) * max(1-float64(t.spectra.rank)/t.moments.pixels, 0.5)
			sigma *= math.Sqrt(float64(tally.Square) / weight / freedom)
		}
		kept := max(weight/sums.pixels, 1e-3)
		facts.cleanedNoise = max(sigma, leastNoise) * max(1, float64(band.Boost)*math.Sqrt(kept))
		// The share converges slowly where impulses and noise overlap, so each step is stretched.
		if p.widen == 1 {
			impulses *= max(0.3, min(1.5, impulses/facts.impulses))
		}
		// Wide gates let impulses through, and a share that fell too low would take many passes to recover.
		t.setNoise(b, sigma, max(1e-4, min(0.6, impulses), 0.1*float64(p.widen-1)))
		if band.Boost, band.Support = float32(min(1/kept, 1.5)), 0; tally.Isolated < rareImpulses*tally.Valid {
			band.Support = 1
		}
		drift, counted = drift+math.Log(old/t.noise(b)), counted+1
		all := float64(tally.Valid) / (1 - facts.stuckShare)
		repaired, valid = repaired+all-weight, valid+all
	}
	// Misfits are in noise deviations, which have just changed. The kernel adds 0.5 to each.
	t.typical = float32(max(gaussianMisfit, 0.5+(sums.misfit/sums.pixels-0.5)*math.Exp(drift/counted)))
	t.result.Repaired = max(0, repaired/max(valid, 1))
}

// gaussianMisfit is the kernel's misfit of a pixel that holds only unit Gaussian noise.
const gaussianMisfit = 1.15

// contrast is a band's signal deviation, in units of its noise.
func (t *tile) contrast(band int) float64 {
	return math.Sqrt(max(t.moments.covariance[band*len(t.bands)+band]-1, 0.05))
}

// Below this contrast a band is mostly noise.
const lowContrast = 1.5

// excuseNoisyBands stops looking for impulses in a band that has many, little else, and neighbours with
// few. Its noise is merely not Gaussian, and fitting the commonest part of it would distort the band.
func (t *tile) excuseNoisyBands() {
	for b := range t.facts {
		var around []float64
		for _, other := range t.facts[max(0, b-5):min(len(t.facts), b+6)] {
			around = append(around, other.impulses)
		}
		if t.facts[b].impulses > 0.1 && t.contrast(b) < lowContrast && stat.Median(around) < t.facts[b].impulses/8 {
			t.facts[b].excused = true
			t.setNoise(b, 1, 0)
		}
	}
}

// boundExcusedBands keeps such a band within what its clearer neighbours show. Its noise is not
// Gaussian, and would otherwise lend the band blotches from unrelated spectra.
func (t *tile) boundExcusedBands(vector, contrast []float64) {
	const neighbours, margin = 6, 1.5
	original := slices.Clone(vector)
	for b, own := range contrast {
		var clearer []float64
		for other := max(0, b-neighbours); other <= min(len(vector)-1, b+neighbours) && t.facts[b].excused; other++ {
			if contrast[other] > 2*own {
				clearer = append(clearer, original[other]/contrast[other])
			}
		}
		if len(clearer) >= 3 {
			vector[b] = max(margin*own*min(0, slices.Min(clearer)), min(margin*own*max(0, slices.Max(clearer)), vector[b]))
		}
	}
}
