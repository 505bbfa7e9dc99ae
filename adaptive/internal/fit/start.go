package fit

import (
	"slices"

	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// startRow guesses a row from the median of neighbouring bands.
func startRow(s *work.Scratch, observed, cleaned *cube.Cube, params []kernel.Band, row int) {
	scratch := s.General.Matrix(observed.Bands, observed.Columns)
	kernel.SpectralMedian(work.Row(cleaned, row), work.Row(observed, row), params, scratch.Data)
}

// start is startRow, improved where dead lines run through several bands.
func (w *weigher) start(s *work.Scratch, row int) {
	startRow(s, w.observed, w.cleaned, w.params, row)
	for band := range w.facts {
		if w.facts[band].StuckShare > 0 {
			bridgeGaps(w.observed, w.cleaned, w.params, band, row)
		}
	}
}

// catchUp brings a row that has just started near to those that earlier passes have weighed.
func (w *weigher) catchUp(s *work.Scratch, chunk, row int, model subspace.Model, widen float32) {
	// The first weighing has wider gates. Where a pixel lacks several bands, the model fills them only by degrees.
	const firstWiden, manyGaps, fillingRounds = 1.5, 3, 2
	if model.Rank == 0 {
		return
	}
	usableBands := w.clean(s, chunk, row, model.Predict(s, w.cleaned, row), firstWiden*widen)
	hasGaps := slices.ContainsFunc(usableBands, func(count float32) bool { return count > 0 && int(count) <= len(w.params)-manyGaps })
	for round := 0; hasGaps && round < fillingRounds; round++ {
		w.clean(s, chunk, row, model.Predict(s, w.cleaned, row), widen)
	}
}

// bridgeGaps guesses from the pixel beside it a sample whose neighbouring bands are unusable too. Far bands
// would give a whole dead line the same error, which the fit would then learn as a spectrum.
func bridgeGaps(observed, cleaned *cube.Cube, params []kernel.Band, band, row int) {
	const reach = 8
	line := observed.Line(band, row)
	guesses := cleaned.Line(band, row)
	isUsable := func(band, column int) bool {
		return band >= 0 && band < len(params) && column >= 0 && column < len(line) && params[band].Usable(observed.At(band, row, column))
	}
	for column, v := range line {
		if params[band].Usable(v) || cube.Missing(v) || isUsable(band-1, column) || isUsable(band+1, column) {
			continue
		}
		for apart := 1; apart <= reach; apart++ {
			var sum, count float32
			for _, other := range [...]int{column - apart, column + apart} {
				if isUsable(band, other) {
					sum += guesses[other]
					count++
				}
			}
			if count > 0 {
				guesses[column] = sum / count
				break
			}
		}
	}
}
