package detectors

import (
	"math"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// posterior is the variance that `separate` leaves of stripes with the variance v: the mean over the frequencies f
// of v·n/(v + n), where n = white + walk/(2 sin πf)².
func (e stepError) posterior(v float64) float64 {
	total := v + e.white
	return v - v*v/total*(1-math.Sqrt(e.walk/(e.walk+4*total)))
}

// addErrors adds to each band's variance what stays of the stripes along some directions, which are components by directions.
// The filters that follow remove the posterior error outside the scene's spectra. But the mean of all lines is
// never seen, and stays whole.
func (s *Sums) addErrors(left []sensor.Variance, directions linalg.Matrix, stripes, posteriors []float64, lines int) {
	bands, rank := s.basis.bands(), s.basis.sceneRank()
	inside, whole := linalg.New(bands, directions.Cols), linalg.New(bands, directions.Cols)
	kernel.Mul(inside, linalg.AsIs, s.basis.Synthesis.Block(0, 0, bands, rank), directions.Top(rank))
	kernel.Mul(whole, linalg.AsIs, s.basis.Synthesis, directions)
	for band := range left {
		for j, posterior := range posteriors {
			within, all := inside.Row(band)[j], whole.Row(band)[j]
			left[band].Least += float32(posterior)*within*within + float32(stripes[j])/float32(lines)*all*all
		}
	}
}

// gainErrors are what stays of a band's own gains, which act on the distance from `centre`.
// Those that were read from the offsets share their error, which then grows with the signal.
func (e gainEvidence) gainErrors(offsets, centre, zero float32, sceneShare float64, lines int) sensor.Variance {
	rest := e.variance*e.usualError/(e.variance+e.usualError+tiny)*sceneShare + e.variance*(sceneShare+1/float64(lines))
	own := sensor.Variance{Gain: float32(rest), Pivot: centre}
	link := float32(min(e.link, 1))
	if centre <= zero {
		link = 0
	}
	level := max(centre-zero, tiny)
	return own.Plus(sensor.Variance{Least: (1 - link) * offsets, Gain: link * offsets / (level * level), Pivot: zero})
}
