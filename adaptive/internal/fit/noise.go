package fit

import (
	"math"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

const (
	// rareImpulses is the share below which impulses are unlikely to strike three bands running.
	rareImpulses = 0.02
	// leastKept keeps a band with no inliers from dividing by zero.
	leastKept = 1e-3
	mostBoost = 1.5
	// The kernel adds misfitOffset to each score, and gives gaussianMisfit for a pixel of unit Gaussian noise.
	misfitOffset, gaussianMisfit = 0.5, 1.15
)

// updateNoise re-estimates each band's noise from a sweep against the model in `old`.
// It returns a pixel's usual misfit.
func updateNoise(table bands.Table, sums totals, old subspace.Basis, p pass) (misfit float32) {
	var drift float64
	shrinkage := gateShrinkage(sums)
	for b, tally := range sums.tallies {
		params := &table.Params[b]
		facts := &table.Facts[b]
		before := table.Noise(b)
		sigma := before * scoreDeviation(tally, old, b, shrinkage)
		if facts.MostNoise > 0 {
			sigma = min(sigma, facts.MostNoise)
		}
		kept := max(float64(tally.Weight)/sums.pixels, leastKept)
		facts.CleanedNoise = max(sigma, bands.LeastNoise) * max(1, float64(params.Boost)*math.Sqrt(kept))
		if old.Model.Rank == 0 {
			// This noise is a guess. A band that is given too little would become a spectrum, and stay one.
			facts.CleanedNoise *= float64(p.widen)
		}
		table.SetNoise(b, sigma, impulseShare(tally, facts.Impulses, p))
		params.Boost = float32(min(1/kept, mostBoost))
		params.Support = 0
		if tally.Isolated < rareImpulses*tally.Valid {
			params.Support = 1
		}
		drift += math.Log(before / table.Noise(b))
	}
	// Misfits are in noise deviations, which have just changed.
	rescale := math.Exp(drift / float64(table.Count()))
	return float32(max(gaussianMisfit, misfitOffset+(sums.misfit/sums.pixels-misfitOffset)*rescale))
}

// gateShrinkage is the variance of Gaussian scores once each is divided by its pixel's gate. That widens with the pixel's
// own misfit, the more often the fewer bands it has. The formula fits Gaussian noise in 8 to 200 bands.
func gateShrinkage(sums totals) float64 {
	const lostBands = 2.2
	var usableBands float64
	for _, tally := range sums.tallies {
		usableBands += float64(tally.Valid) / sums.pixels
	}
	return usableBands / (usableBands + lostBands)
}

// scoreDeviation is the standard deviation of a band's inlying scores, or 1 if it cannot be told.
func scoreDeviation(tally kernel.Tally, old subspace.Basis, band int, shrinkage float64) float64 {
	const fewestInliers, leastBandFreedom, leastPixelFreedom = 8, 0.15, 0.5
	if !(tally.Weight > fewestInliers) || old.Model.Rank == 0 {
		return 1
	}
	// The model was fitted to these samples, so it has taken some of their degrees of freedom.
	bandFreedom := 1 - old.Model.Leverage[band]
	pixelFreedom := max(1-float64(old.Model.Rank)/old.Moments.Pixels, leastPixelFreedom)
	variance := float64(tally.Square) / float64(tally.Weight) / (pixelFreedom * shrinkage)
	// With little freedom left the misfit says little, and must not raise the noise much. Nor may it lower the noise
	// more than it shows, or the model would take up more of the band in each pass (a Heywood case).
	cautious, whole := variance/max(bandFreedom, leastBandFreedom), variance/max(bandFreedom, math.SmallestNonzeroFloat32)
	return math.Sqrt(max(cautious, min(whole, 1)))
}

// impulseShare is a band's next share of outliers.
func impulseShare(tally kernel.Tally, before float64, p pass) float64 {
	const (
		least, most               = 1e-4, 0.6
		leastStretch, mostStretch = 0.3, 1.5
		// Wide gates let impulses through, and a share that fell too low would take many passes to recover.
		leastPerWiden = 0.1
	)
	share := before
	if tally.Valid > 0 {
		share = 1 - float64(tally.Weight)/float64(tally.Valid)
	}
	if p.overRelax {
		share *= max(leastStretch, min(mostStretch, share/before))
	}
	return max(least, leastPerWiden*float64(p.widen-1), min(most, share))
}

// repairedShare is the share of valid samples that were stuck or weighed out.
func repairedShare(facts []bands.Facts, sums totals) float64 {
	var repaired, valid float64
	for b, tally := range sums.tallies {
		// The tallies count the stuck samples that turned out to be clipped.
		withStuck := min(sums.pixels, float64(tally.Valid)/(1-facts[b].StuckShare))
		repaired += withStuck - float64(tally.Weight)
		valid += withStuck
	}
	return max(0, repaired/max(valid, 1))
}

// judgeMisfit takes what neighbouring pixels share of it for the noise's correlation. If the fit is Crowded that
// would be scene, and the noise gets a bound instead.
func judgeMisfit(team work.Team, in Input, result Result) Result {
	const fewestSpareBands = 12
	result.Crowded = in.Bands.Count()-result.Basis.Model.Rank < fewestSpareBands
	if !result.Crowded {
		result.Correlation = maps.MeasureCorrelation(team, in.Cleaned, result.Basis.Model.Predict)
		return result
	}
	// A band that was filled in from the others would seem to predict their noise.
	covered := in.Bands.Covered()
	for i, bound := range calmNoise(in.Cleaned, covered, in.Flags, in.Mask.Voids) {
		in.Bands.Facts[covered[i]].MostNoise = bound
	}
	return result
}

// flagNonGaussian stops looking for impulses in a band that has many, little else, and neighbours with
// few. Its noise is merely not Gaussian, and fitting the commonest part of it would distort the band.
func flagNonGaussian(table bands.Table, snr []float64) {
	const (
		manyImpulses = 0.1
		// Below this a band is mostly noise.
		lowSNR = 1.5
		// The bands within reach have this many times fewer impulses.
		reach, timesFewer = 5, 8
		// All of such a band's spread is then taken for noise.
		wholeSpread = 1
	)
	for b := range table.Facts {
		var around []float64
		for _, other := range table.Facts[max(0, b-reach):min(table.Count(), b+reach+1)] {
			around = append(around, other.Impulses)
		}
		usual := stat.Median(around)
		own := table.Facts[b].Impulses
		if own > manyImpulses && snr[b] < lowSNR && usual < own/timesFewer {
			table.Facts[b].NonGaussian = true
			table.SetNoise(b, wholeSpread, 0)
		}
	}
}
