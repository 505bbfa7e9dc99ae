package bands

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// scaleSample pixels are enough for a centre and a spread that only start the fit.
const scaleSample = 256

// isEnough stops only between the sample's groups of mirror images.
func isEnough(count, next int) bool { return count >= scaleSample && next%4 == 0 }

var none = float32(math.NaN())

// Measure gives each band its units, its stuck values and a first noise level. A cube with too few
// pixels for units of its own takes those of sceneUnits, unless that is nil.
func Measure(team work.Team, c *cube.Cube, valid mask.Mask, sceneUnits []kernel.Band, memory *work.Buffer) Table {
	sample, places := samplePixels(team, c, valid, memory)
	t := Table{Params: make([]kernel.Band, c.Bands), Facts: make([]Facts, c.Bands)}
	suspects := make([][]commonValue, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		suspects[band] = commonValues(sample.Row(band))
		centre, gain := standardUnits(sample.Row(band), suspects[band])
		if sceneUnits != nil && sample.Cols < scaleSample {
			centre, gain = sceneUnits[band].Centre, sceneUnits[band].Gain
		}
		t.Params[band] = kernel.Band{Centre: centre, Gain: gain, Boost: 1}
		facts := &t.Facts[band]
		facts.Coverage = coverage(sample.Row(band))
		facts.Bounds = findBounds(c, band, centre, suspects[band])
		if !facts.HasBound(Upper) {
			facts.Bounds[Upper].Value = findCeiling(c, band, sample.Row(band), places)
			facts.HasCeiling = facts.HasBound(Upper)
			suspects[band] = slices.DeleteFunc(suspects[band], func(s commonValue) bool { return facts.IsSaturated(s.value) })
		}
	})
	t.markStuck(team, c, sample, places, suspects)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		for _, stuck := range t.Facts[band].Stuck {
			for i, v := range sample.Row(band) {
				if v == stuck {
					sample.Row(band)[i] = Blank
				}
			}
		}
	})
	var filled []int
	for band, facts := range t.Facts {
		if facts.Coverage > 0 {
			filled = append(filled, band)
		}
	}
	sigmas := make([]float64, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		sigmas[band] = secondDifferenceNoise(sample, t.Params, nearestThree(filled, band))
		t.Facts[band].leastNoise = roundingNoise(sample.Row(band)) * float64(t.Params[band].Gain)
		t.Facts[band].span = span(sample.Row(band), &t.Params[band])
	})
	for band, sigma := range sigmas {
		t.SetNoise(band, sigma, FirstImpulseShare)
	}
	return t
}

func coverage(sample []float32) float64 {
	present := 0
	for _, v := range sample {
		if !cube.Missing(v) {
			present++
		}
	}
	return float64(present) / float64(len(sample))
}

// standardUnits returns a mean and one over a deviation, both without the suspects and with the tails clipped.
func standardUnits(sample []float32, suspects []commonValue) (centre, gain float32) {
	const (
		// A band with no spread takes a share of its level for one, or failing that a fixed one.
		noSpread, levelShare, fixedSpread = 1e-30, 1e-3, 1e-6
	)
	values := make([]float32, 0, scaleSample)
	for i, v := range sample {
		if isEnough(len(values), i) {
			break
		}
		isSuspect := slices.ContainsFunc(suspects, func(s commonValue) bool { return s.value == v })
		if kernel.Usable(v) && !isSuspect {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return 0, 1
	}
	low, high := deciles(values)
	if low == high {
		low, high = slices.Min(values), slices.Max(values)
	}
	margin := (high - low) / 2
	low -= margin
	high += margin
	var sum, squares float64
	for _, v := range values {
		d := float64(max(low, min(high, v)) - low)
		sum += d
		squares += d * d
	}
	mean := sum / float64(len(values))
	spread := math.Sqrt(max(0, squares/float64(len(values))-mean*mean))
	if spread < noSpread {
		spread = max(math.Abs(float64(low))*levelShare, fixedSpread)
	}
	return low + float32(mean), float32(1 / spread)
}

// span is the range of the usable samples in standard units, within reason.
func span(sample []float32, band *kernel.Band) float64 {
	const narrowest, widest = 3, 12
	seen := rangeOf(sample[:min(len(sample), 2*scaleSample)])
	return max(narrowest, min(widest, float64((seen.High-seen.Low)*band.Gain)))
}

// roundingNoise is Sheppard's step/√12, where the step is the least between the samples' values.
func roundingNoise(sample []float32) float64 {
	const enough = 64 // to see two neighbouring levels, where they are few
	values := slices.DeleteFunc(slices.Clone(sample[:min(len(sample), enough)]), func(v float32) bool { return !kernel.Usable(v) })
	slices.Sort(values)
	values = slices.Compact(values)
	var step float32
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; i == 1 || gap < step {
			step = gap
		}
	}
	return float64(step) / math.Sqrt(12)
}

// nearestThree picks from some sorted bands those around one.
func nearestThree(bands []int, band int) []int {
	at, _ := slices.BinarySearch(bands, band)
	first := max(0, min(at-1, len(bands)-3))
	return bands[first:min(first+3, len(bands))]
}

// secondDifferenceNoise estimates σ from the second difference across bands, in which smooth spectra cancel.
func secondDifferenceNoise(sample linalg.Matrix, params []kernel.Band, three []int) float64 {
	const (
		tapSquares = 1 + 4 + 1
		// The floor matters for coarse integers, whose median difference may be zero.
		floor = 0.01
	)
	taps := [...]float32{1, -2, 1}
	var sizes []float32
	for i := 0; i < sample.Cols && !isEnough(len(sizes), i); i++ {
		var difference float32
		for k, band := range three {
			b := &params[band]
			v := sample.Row(band)[i]
			difference += taps[k] * (v - b.Centre) * b.Gain
			if !kernel.Usable(v) {
				difference = none
			}
		}
		if !cube.Missing(difference) {
			sizes = append(sizes, max(difference, -difference))
		}
	}
	return max(stat.MADToSigma*float64(stat.Median(sizes))/math.Sqrt(tapSquares), floor)
}
