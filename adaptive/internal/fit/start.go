package fit

import (
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// startRow guesses a row from the median of neighbouring bands.
func startRow(s *work.Scratch, observed, cleaned *cube.Cube, params []kernel.Band, row int) {
	scratch := s.General.Matrix(observed.Bands, observed.Columns)
	kernel.SpectralMedian(work.Row(cleaned, row), work.Row(observed, row), params, scratch.Data)
}

// bridgeRow improves that guess where dead lines run through several bands.
func bridgeRow(observed, cleaned *cube.Cube, table bands.Table, row int) {
	for band, facts := range table.Facts {
		if facts.StuckShare > 0 {
			bridgeGaps(observed, cleaned, table.Params, band, row)
		}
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
