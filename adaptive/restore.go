package adaptive

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// restore writes the result over the observation, and gives back the real features that the model missed.
func (t *tile) restore() {
	c := t.observed
	t.calibrateFeatures()
	floor := float32(max(0, 1-t.options.Strength))
	t.each(c.Rows, func(w *worker, row int) {
		kernel.Restore(rowOf(c, row), t.pilotModel(w, row), rowOf(t.cleaned, row), t.bands, floor, sized(&w.scratch, 2*c.Bands+5, c.Columns).Data)
	})
	if t.isTurned() {
		t.turn()
	}
	t.result.Pixels, t.result.Rank, t.result.Noise = t.pixels, t.spectra.rank, make([]float64, c.Bands)
	for band := range t.bands {
		t.result.Noise[band] = t.noise(band) / float64(t.bands[band].Gain)
	}
}

// calibrateFeatures measures the usual size of the band-smoothed residual. Noise that is shared
// between neighbouring bands makes it larger than white noise would.
func (t *tile) calibrateFeatures() {
	c := t.observed
	const spots = 8
	smoothing, white := linalg.New(c.Bands, c.Bands), make([]float32, c.Bands)
	for band := range c.Bands {
		for k, tap := range kernel.FeatureTaps {
			if other := band + k - len(kernel.FeatureTaps)/2; other >= 0 && other < c.Bands {
				smoothing.Row(band)[other] = tap * t.bands[other].Precision
				white[band] += tap * tap * t.bands[other].Boost
			}
		}
	}
	squares := linalg.New(spots, c.Bands)
	t.each(spots, func(w *worker, spot int) {
		row, smooth := (2*spot+1)*c.Rows/(2*spots), sized(&w.scratch, c.Bands, c.Columns)
		left := t.pilotModel(w, row)
		kernel.Combine(left, 1, rowOf(t.cleaned, row), -1, left)
		kernel.Mul(smooth, linalg.AsIs, smoothing, left)
		kernel.Dots(squares.Row(spot), smooth, smooth)
	})
	for band := range c.Bands {
		var variances [spots]float32
		for spot := range variances {
			variances[spot] = squares.Row(spot)[band] / float32(c.Columns)
		}
		t.bands[band].FeaturePrecision = float32(1 / math.Sqrt(float64(max(stat.Median(variances[:]), white[band]))) / max(t.options.Strength, 1))
	}
}
