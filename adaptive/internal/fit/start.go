package fit

import (
	"math"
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
	isUsable := func(band, i int) bool {
		return band >= 0 && band < at.observed.Rows && kernel.Usable(at.observed.Data[band*at.observed.Stride+i])
	}
	for band, i := range s.General.Select(at.observed, w.bridged, true) {
		if !isUsable(band-1, i) && !isUsable(band+1, i) {
			w.bridgeGap(at, band, i)
		}
	}
}

// blanksIn returns the ranges that select the blanked samples of some bands.
func blanksIn(facts []bands.Facts, isWanted func(*bands.Facts) bool) []kernel.Range {
	none := float32(math.NaN())
	ranges := slices.Repeat([]kernel.Range{{Low: none, High: none}}, len(facts))
	for band := range facts {
		if isWanted(&facts[band]) {
			ranges[band] = kernel.Range{Low: bands.Blank, High: bands.Blank}
		}
	}
	return ranges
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

// bridgeGap guesses from the pixels beside it a sample whose neighbouring bands are unusable too. Far bands
// would give a whole dead line the same error, which the fit would then learn as a spectrum.
func (w *weigher) bridgeGap(at stretch, band, i int) {
	const reach = 8
	c, params := w.observed, &w.params[band]
	sampleAt := func(row, column int) (v float32, isUsable bool) {
		if row < 0 || row >= c.Rows || column < 0 || column >= c.Columns {
			return 0, false
		}
		v = c.At(band, row, column)
		return v, kernel.Usable(v)
	}
	guesses, column := at.cleaned.Row(band), at.left+i
	var sum, count float32
	for apart := 1; apart <= reach && count == 0; apart++ {
		for _, step := range [...]int{-apart, apart} {
			if _, isUsable := sampleAt(at.row, column+step); isUsable {
				sum += guesses[i+step]
				count++
			}
		}
	}
	// In a dead row there are none, and the other rows may have no guess yet.
	for apart := 1; apart <= reach && count == 0; apart++ {
		for _, step := range [...]int{-apart, apart} {
			if other, isUsable := sampleAt(at.row+step, column); isUsable {
				sum += (other - params.Centre) * params.Gain
				count++
			}
		}
	}
	if count > 0 {
		guesses[i] = sum / count
	}
}
