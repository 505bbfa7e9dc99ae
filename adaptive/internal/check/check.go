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
// Besides, no sample leaves its band's range by more than the root mean square of r, none passes a bound,
// a flat area stays as it is, and a band that is mostly noise keeps its mean.
package check

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

const manyDeviations = 15

// Limits say of one band whether its least and its greatest value are bounds, whether it has flat areas,
// and whether it passes through whatever the result.
type Limits struct{ Below, Above, Flat, Passed bool }

// Apply moves c towards the result as far as that passes the check, and returns the share applied in each band.
// It flags the bands that fall back. Where the result is not finite, c stays as it is. The result is spoilt.
// Noise has the deviation that the method claims for each band, or is nil.
func Apply(team work.Team, c, result *cube.Cube, flags *cube.Flags, limits []Limits, noise []float64) (shares []float32) {
	ranges := rangesOf(team, c)
	places := latticeOf(c)
	shares = make([]float32, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		own, seen := limits[band], ranges[band]
		if own.Flat {
			leaveFlatAreas(result, flags, band)
		}
		if !own.Passed && seen.Low <= seen.High {
			first := band * c.Columns
			pair := comparison{c.Data[first:], result.Data[first:], flags.Data[first:], own.widened(seen, math.MaxFloat32)}
			share, removed := pair.judge(places)
			shares[band], ranges[band] = share, own.widened(seen, removed)
			// Against a range of many deviations, no shift by the noise's shape matters.
			if noise != nil && noise[band]*manyDeviations > float64(seen.High-seen.Low) {
				shiftBand(result, band, pair.bounds, pair.doubtfulShift(places, noise[band], own.Below || own.Above))
			}
		}
		if shares[band] < 1 {
			flagFallback(flags, band)
		}
	})
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		kernel.Blend(work.Row(c, row), work.Row(result, row), ranges, shares)
	})
	return shares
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
