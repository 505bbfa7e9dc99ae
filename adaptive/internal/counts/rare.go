package counts

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// leastDeviance is that of a five-sigma event.
	leastDeviance = 25
	// A feature may be too faint in each band, so the bands within reach are also judged together.
	reach = 2
)

// rareShares returns the share of each sample's difference from its mean that chance does not explain, in s.General.
// All are bands by columns.
func rareShares(s *work.Scratch, samples, means linalg.Matrix, gain float64) linalg.Matrix {
	shares := s.General.Matrix(samples.Rows, samples.Cols)
	sums, expected := make([]float32, samples.Cols), make([]float32, samples.Cols)
	include := func(band int, sign float32) {
		if band < 0 || band >= samples.Rows {
			return
		}
		for x, v := range samples.Row(band) {
			if kernel.Usable(v) {
				sums[x] += sign * v
				expected[x] += sign * means.Row(band)[x]
			}
		}
	}
	for band := range reach {
		include(band, 1)
	}
	for band := range samples.Rows {
		include(band+reach, 1)
		include(band-reach-1, -1)
		for x, v := range samples.Row(band) {
			shares.Row(band)[x] = max(rareShare(v, means.Row(band)[x], gain), rareShare(sums[x], expected[x], gain))
		}
	}
	return shares
}

func rareShare(count, mean float32, gain float64) float32 {
	// The mean is itself only known to a fraction of a count.
	x, expected := float64(max(count, 0)), float64(max(mean, 0))+gain/10
	if !kernel.Usable(count) || (x-expected)*(x-expected) <= leastDeviance/2*gain*expected { // the deviance is then too small
		return 0
	}
	deviance := 2 * (expected - x)
	if x > 0 {
		deviance += 2 * x * math.Log(x/expected)
	}
	doubt := leastDeviance * gain / deviance
	return float32(max(0, 1-doubt*doubt))
}
