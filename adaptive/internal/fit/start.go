package fit

import (
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
)

// guess starts a stretch from the median of neighbouring bands.
func (w *weigher) guess(s *work.Scratch, at stretch) {
	columns := at.observed.Cols
	scratch := s.General.Matrix(kernel.MedianBands, columns)
	from := 0
	for _, to := range w.runEnds {
		kernel.SpectralMedian(at.cleaned.Block(from, 0, to-from, columns), at.observed.Block(from, 0, to-from, columns), w.params[from:to], scratch.Data)
		from = to
	}
	// A missing sample has taken the band before, noise and all. In an empty band the fit would learn that noise.
	for band := range w.facts {
		if w.facts[band].Coverage == 0 {
			clear(at.cleaned.Row(band))
		}
	}
}

// runEnds parts the bands where those on one side cover far less ground, so that no median reaches over a wide gap.
func runEnds(facts []bands.Facts) (ends []int) {
	const width, leastStep = kernel.MedianBands, 0.3
	coverage := make([]float64, len(facts))
	for band := range facts {
		coverage[band] = facts[band].Coverage
	}
	for band := width; band+width <= len(facts); band++ {
		before, after := coverage[band-width:band], coverage[band:band+width]
		if max(slices.Min(before)-slices.Max(after), slices.Min(after)-slices.Max(before)) > leastStep {
			ends = append(ends, band)
			band += width - 1
		}
	}
	return append(ends, len(facts))
}

// start is guess, improved where dead lines run through several bands.
func (w *weigher) start(s *work.Scratch, at stretch) {
	w.guess(s, at)
	for band := range w.facts {
		if w.facts[band].StuckShare > 0 {
			w.bridgeGaps(s, at, band)
		}
	}
}

// catchUp brings a stretch that has just started near to those that earlier passes have weighed.
func (w *weigher) catchUp(s *work.Scratch, at stretch, model subspace.Model, widen float32) {
	// The first weighing has wider gates.
	const firstWiden, manyGaps = 1.5, 3
	usableBands := w.clean(s, at, model.Predict(s, at.cleaned), firstWiden*widen)
	if slices.ContainsFunc(usableBands, func(count float32) bool { return count > 0 && int(count) <= len(w.params)-manyGaps }) {
		w.fillGaps(s, at, model, widen)
	}
}

// fillGaps weighs a stretch a few more times. Where a pixel lacks several bands, the model fills them only by degrees.
func (w *weigher) fillGaps(s *work.Scratch, at stretch, model subspace.Model, widen float32) {
	const rounds = 2
	for range rounds {
		w.clean(s, at, model.Predict(s, at.cleaned), widen)
	}
}

// bridgeGaps guesses from the pixels beside it a sample whose neighbouring bands are unusable too. Far bands
// would give a whole dead line the same error, which the fit would then learn as a spectrum.
func (w *weigher) bridgeGaps(s *work.Scratch, at stretch, band int) {
	const reach = 8
	c, params := w.observed, &w.params[band]
	sampleAt := func(band, row, column int) (v float32, isUsable bool) {
		if band < 0 || band >= c.Bands || row < 0 || row >= c.Rows || column < 0 || column >= c.Columns {
			return 0, false
		}
		v = c.At(band, row, column)
		return v, kernel.Usable(v)
	}
	guesses := at.cleaned.Row(band)
	blanks := []kernel.Range{{Low: bands.Blank, High: bands.Blank}}
	for _, i := range s.General.Select(at.observed.Block(band, 0, 1, len(guesses)), blanks, true) {
		column := at.left + i
		_, hasLower := sampleAt(band-1, at.row, column)
		_, hasHigher := sampleAt(band+1, at.row, column)
		if hasLower || hasHigher {
			continue
		}
		var sum, count float32
		for apart := 1; apart <= reach && count == 0; apart++ {
			for _, step := range [...]int{-apart, apart} {
				if _, isUsable := sampleAt(band, at.row, column+step); isUsable {
					sum += guesses[i+step]
					count++
				}
			}
		}
		// In a dead row there are none, and the other rows may have no guess yet.
		for apart := 1; apart <= reach && count == 0; apart++ {
			for _, step := range [...]int{-apart, apart} {
				if other, isUsable := sampleAt(band, at.row+step, column); isUsable {
					sum += (other - params.Centre) * params.Gain
					count++
				}
			}
		}
		if count > 0 {
			guesses[i] = sum / count
		}
	}
}
