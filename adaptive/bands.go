package adaptive

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// bandFacts is what the fit tracks of a band, beyond kernel.Band.
type bandFacts struct {
	// floor is a low value that is very common, but mostly where the scene is dark; or NaN.
	// It is real, unless it forms a thin line.
	floor float32
	// stuckShare is the share of valid samples that are stuck.
	stuckShare float64
	// impulses is the share of usable samples that are expected to be outliers.
	impulses float64
	// excused means that no sample counts as an outlier.
	excused bool
	// span is the range over which an impulse may land, in standard units.
	span float64
	// scatter is the variance of the offsets that all detectors have, in units of the noise's.
	scatter float32
	// cleanedNoise is the noise's deviation in the cleaned cube.
	cleanedNoise float64
}

const (
	sampleSize = 2048
	// scaleSample pixels are enough for a centre and a spread that only start the fit.
	scaleSample = 256
	// leastNoise, in standard units, keeps float32 sums meaningful in a cube with no noise.
	leastNoise        = 2e-4
	firstImpulseShare = 0.03
)

var none = float32(math.NaN())

func (t *tile) setNoise(band int, sigma, impulseShare float64) {
	if t.facts[band].excused {
		impulseShare = 1e-6
	}
	sigma, t.facts[band].impulses = max(sigma, leastNoise), impulseShare
	t.bands[band].Precision = float32(1 / sigma)
	t.bands[band].Odds = float32(impulseShare / (1 - impulseShare) * math.Sqrt(2*math.Pi) * min(sigma/t.facts[band].span, 0.2))
}

func (t *tile) noise(band int) float64 { return 1 / float64(t.bands[band].Precision) }

// samplePixels gathers valid pixels along a golden-ratio walk, so that every part of the list
// covers all rows and columns.
func (t *tile) samplePixels() linalg.Matrix {
	c := t.observed
	valid := make([]int32, 0, t.pixels)
	for pixel, void := range t.void {
		if !void {
			valid = append(valid, int32(pixel))
		}
	}
	step := int(float64(len(valid))*(math.Phi-1)) | 1
	for !coprime(step, len(valid)) {
		step++
	}
	starts := make([]int, min(sampleSize, len(valid)))
	for i := range starts {
		pixel := int(valid[i*step%len(valid)])
		starts[i] = pixel/c.Columns*c.Bands*c.Columns + pixel%c.Columns
	}
	sample := sized(&t.memory.sample, c.Bands, len(starts))
	t.each(c.Bands, func(_ *worker, band int) {
		values, data := sample.Row(band), c.Data[band*c.Columns:]
		for i, start := range starts {
			values[i] = data[start]
		}
	})
	return sample
}

func coprime(a, b int) bool {
	for b != 0 {
		a, b = b, a%b
	}
	return a == 1
}

// measureBands gives each band its units, its stuck values and a first noise level.
func (t *tile) measureBands() {
	count, sample := t.observed.Bands, t.samplePixels()
	t.bands, t.facts = make([]kernel.Band, count), make([]bandFacts, count)
	suspects := make([][]commonValue, count)
	t.each(count, func(_ *worker, band int) {
		t.bands[band] = kernel.Band{Stuck: [2]float32{none, none}, Boost: 1}
		suspects[band] = commonValues(sample.Row(band))
		rough := t.bands[band]
		for i, suspect := range suspects[band] {
			rough.Stuck[i] = suspect.value
		}
		t.bands[band].Centre, t.bands[band].Gain = standardUnits(sample.Row(band), &rough)
		if t.scene != nil && sample.Cols < scaleSample {
			t.bands[band].Centre, t.bands[band].Gain = t.scene.bands[band].Centre, t.scene.bands[band].Gain
		}
	})
	units := slices.Clone(t.bands)
	t.each(count, func(_ *worker, band int) {
		t.facts[band].floor = none
		for i, suspect := range suspects[band] {
			if !followsScene(sample, units, band, suspect.value) {
				t.bands[band].Stuck[i] = suspect.value
				t.facts[band].stuckShare += suspect.share
			} else if suspect.value < units[band].Centre {
				t.facts[band].floor = suspect.value
			}
		}
	})
	sigmas := make([]float64, count)
	t.each(count, func(_ *worker, band int) {
		sigmas[band], t.facts[band].span = spectralRoughness(sample, t.bands, band), span(sample.Row(band), &t.bands[band])
	})
	for band, sigma := range sigmas {
		t.setNoise(band, sigma, firstImpulseShare)
	}
}

// standardUnits returns a mean and one over a deviation, both with the tails clipped.
func standardUnits(sample []float32, band *kernel.Band) (centre, gain float32) {
	values := make([]float32, 0, scaleSample)
	for _, v := range sample {
		if band.Usable(v) && len(values) < scaleSample {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		return 0, 1
	}
	low, high := stat.Quantile(values, 0.1), stat.Quantile(values, 0.9)
	if low == high {
		low, high = slices.Min(values), slices.Max(values)
	}
	low, high = low-(high-low)/2, high+(high-low)/2
	var sum, squares float64
	for _, v := range values {
		d := float64(max(low, min(high, v)) - low)
		sum, squares = sum+d, squares+d*d
	}
	mean := sum / float64(len(values))
	spread := math.Sqrt(max(0, squares/float64(len(values))-mean*mean))
	if spread < 1e-30 {
		spread = max(math.Abs(float64(low))*1e-3, 1e-6)
	}
	return low + float32(mean), float32(1 / spread)
}

// span is the range of the usable samples in standard units, within reason.
func span(sample []float32, band *kernel.Band) float64 {
	low, high := band.Centre, band.Centre
	for _, v := range sample[:min(len(sample), 2*scaleSample)] {
		if (v < low || v > high) && band.Usable(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return max(3, min(12, float64((high-low)*band.Gain)))
}

// spectralRoughness estimates noise from the second difference across bands.
func spectralRoughness(sample linalg.Matrix, bands []kernel.Band, band int) float64 {
	first := max(0, min(band-1, len(bands)-3))
	var bends []float32
	for i := 0; i < sample.Cols && len(bends) < scaleSample; i++ {
		var bend float32
		for k, weight := range [3]float32{1, -2, 1} {
			b, v := &bands[first+k], sample.Row(first + k)[i]
			if bend += weight * (v - b.Centre) * b.Gain; !b.Usable(v) {
				bend = none
			}
		}
		if !cube.Missing(bend) {
			bends = append(bends, max(bend, -bend))
		}
	}
	// The floor matters for coarse integers, whose median difference may be zero.
	return max(stat.MADToSigma*float64(stat.Median(bends))/math.Sqrt(6), 0.01)
}
