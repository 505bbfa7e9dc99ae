// Package check judges a result against its input, band by band, and writes as much of it as can be trusted.
//
// With r = input - result, and n the input's noise, the result is the better of the two if E[r·n] > E[r²]/2.
// The noise is unknown, but the scene mostly cancels in the difference Δ between nearby pixels, and the noise does not:
//
//	support = E[Δr·Δinput] / 2 E[r²]
//
// That is about 1 if noise, stripes and impulses were removed. It is near 0 if a pattern was invented, a mean moved or
// the scene smoothed away. It is also the share of r that is best removed, as in Stein's unbiased risk estimate (1981).
// The share that is applied falls from 1 to 0 as the support falls from 1/2 to 1/4.
//
// Besides, no sample leaves its band's range by more than the root mean square of r or a tenth of that range,
// none passes a bound, a flat area stays as it is, and a band that is mostly noise keeps its mean.
package check

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

const manyDeviations, widestMargin = 30, 0.1

// Limits say of one band whether its least and its greatest value are bounds, whether it has flat areas,
// and whether it passes through whatever the result.
type Limits struct{ Below, Above, Flat, Passed bool }

// Claim is what the method says of one band's noise: its deviation, and its correlation between neighbouring pixels.
type Claim struct{ Noise, Correlation float64 }

// shapelessNoise is how much of a band's noise may have a shape that the method mistook. Where nothing is clipped,
// and beyond the claim, impulses that were rightly removed are the likelier cause of a change in the mean.
func (l Limits) shapelessNoise(claimed, removed float64) float64 {
	if !l.Below && !l.Above {
		claimed /= 2
	}
	return max(claimed, removed/3)
}

// standsOut rises to 1 for a band that is said to have far more noise than its neighbours.
func standsOut(claims []Claim, band int) float64 {
	const reach = 3
	var around []float64
	for _, other := range claims[max(0, band-reach):min(len(claims), band+reach+1)] {
		around = append(around, other.Noise)
	}
	return stat.Ramp(claims[band].Noise/stat.Median(around), 1.5, 2)
}

// Apply moves c towards the result as far as that passes the check. Seen are the ranges of its bands. It returns the share applied in each band, and the
// range that the band was kept within. Where the result is not finite, c stays as it is. The result is spoilt.
func Apply(team work.Team, c, result *cube.Cube, flags *cube.Flags, seen []kernel.Range, limits []Limits, claims []Claim) (shares []float32, ranges []kernel.Range) {
	ranges = slices.Clone(seen)
	places := latticeOf(c)
	shares = make([]float32, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		own, seen := limits[band], seen[band]
		if own.Flat {
			leaveFlatAreas(result, flags, band)
		}
		if !own.Passed && seen.Low <= seen.High {
			first := band * c.Columns
			pair := comparison{c.Data[first:], result.Data[first:], flags.Data[first:], own.widened(seen, math.MaxFloat32)}
			// What the model could not predict is scene, in a band that is shifted against the others or largely saturated.
			odd, doubt := standsOut(claims, band), 0.0
			if odd > 0 || own.Flat {
				doubt = pair.doubt(places, c.Bands*c.Columns, claims[band])
			}
			share, removed := pair.judge(places, claims[band], doubt)
			if !own.Flat {
				share *= float32(1 - odd*doubt)
			}
			shares[band], ranges[band] = share, own.widened(seen, min(removed, widestMargin*(seen.High-seen.Low)))
			// Against a range of many deviations, no shift by the noise's shape matters.
			if noise := own.shapelessNoise(claims[band].Noise, float64(removed)); noise*manyDeviations > float64(seen.High-seen.Low) {
				if noisiness := pair.noisiness(places, noise); noisiness > 0 {
					shiftBand(result, band, pair.bounds, float32(noisiness*pair.meanRemoved(c.Rows, c.Columns, c.Bands*c.Columns, noise)))
				}
			}
		}
	})
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		kernel.Blend(work.Row(c, row), work.Row(result, row), ranges, shares)
	})
	return shares, ranges
}

// widened adds a margin at each end that is not a bound.
func (l Limits) widened(r kernel.Range, margin float32) kernel.Range {
	if !l.Below {
		r.Low -= margin
	}
	if !l.Above {
		r.High += margin
	}
	return r
}
