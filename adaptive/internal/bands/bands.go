// Package bands describes each band by itself: its units, the values that carry no signal, and its noise.
//
// The other stages work in standard units, (sample - centre) * gain, where the centre and 1/gain are
// a winsorised mean and standard deviation. A band's noise is a contaminated Gaussian,
//
//	(1 - p) N(0, σ²) + p Uniform(span)
//
// with p the share of impulses. The first σ is the median absolute deviation (MAD) of the second
// difference across bands: 1.4826 median|x[b-1] - 2 x[b] + x[b+1]| / √6.
package bands

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/kernel"
)

// Table holds what is known of every band. Copies share their contents.
type Table struct {
	// Params is the part that the kernels read.
	Params []kernel.Band
	Facts  []Facts
}

// Facts is what is known of a band beyond kernel.Band.
type Facts struct {
	// Stuck and Flat are the values that recur, as mask.Stuck and mask.Flat describe them.
	Stuck, Flat []float32
	// Bounds are the Lower and the Upper one.
	Bounds [2]Bound
	// HasCeiling means that each line saturates at a level of its own. The Upper bound is the lowest.
	HasCeiling bool
	// StuckShare is the share of valid samples that are stuck.
	StuckShare float64
	// Coverage is roughly the share of valid pixels that have the band.
	Coverage float64
	// HasDeadLine is set by package badlines.
	HasDeadLine bool
	// Impulses is the share of usable samples that are expected to be outliers.
	Impulses float64
	// CleanedNoise is the noise's deviation once the outliers are replaced, in standard units.
	CleanedNoise float64
	// NonGaussian means that the noise has heavy tails of its own, so no sample counts as an outlier.
	NonGaussian bool
	// MostNoise, if not 0, bounds the noise where the misfit holds scene too. It is in standard units.
	MostNoise float64
	// leastNoise is that of rounding to the band's levels, in standard units.
	leastNoise float64
	// span is the range over which an impulse may land, in standard units.
	span float64
}

const (
	// LeastNoise is in standard units. It keeps float32 sums meaningful in a cube with no noise.
	LeastNoise = 2e-4
	// FirstImpulseShare is assumed until the data has had its say.
	FirstImpulseShare = 0.03
	// noImpulses is a share that rejects nothing short of the absurd.
	noImpulses = 1e-6
	// Impulses are taken to spread over at least five noise deviations, or they could not be told from noise.
	mostNoisePerSpan = 0.2
)

// Clone returns a table that can change apart from this one.
func (t Table) Clone() Table {
	return Table{Params: slices.Clone(t.Params), Facts: slices.Clone(t.Facts)}
}

// Count is the number of bands.
func (t Table) Count() int { return len(t.Params) }

// Noise is a band's σ, in standard units.
func (t Table) Noise(band int) float64 { return 1 / float64(t.Params[band].Precision) }

// NoiseInCubeUnits returns every band's σ, in the units of the samples.
func (t Table) NoiseInCubeUnits() []float64 {
	noise := make([]float64, t.Count())
	for band := range noise {
		noise[band] = t.Noise(band) / float64(t.Params[band].Gain)
	}
	return noise
}

// Covered lists the bands that lack under a quarter of the pixels.
func (t Table) Covered() (covered []int) {
	const ampleCoverage = 0.75
	for band, facts := range t.Facts {
		if facts.Coverage > ampleCoverage {
			covered = append(covered, band)
		}
	}
	return covered
}

// IsScattered reports that no band is Covered.
func (t Table) IsScattered() bool { return t.Covered() == nil }

// SetNoise sets a band's σ and p, and the odds of an outlier that follow from them.
func (t Table) SetNoise(band int, sigma, impulseShare float64) {
	facts := &t.Facts[band]
	if facts.NonGaussian {
		impulseShare = noImpulses
	}
	facts.Impulses = impulseShare
	sigma = max(sigma, LeastNoise, facts.leastNoise)
	priorOdds := impulseShare / (1 - impulseShare)
	t.Params[band].Precision = float32(1 / sigma)
	t.Params[band].Odds = float32(priorOdds * math.Sqrt(2*math.Pi) * min(sigma/facts.span, mostNoisePerSpan))
}
