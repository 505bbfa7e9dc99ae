package detectors

import (
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// stripeError is the posterior variance of a sound line's stripe, on average. `walked` is the variance of the scene's fitted
// steps, each in its own unit. It should equal the fit's degrees of freedom for each line (MacKay 1992). Where it is larger,
// more of the scene has gone into the stripes than the model allows for, and the error grows by up to as much.
func stripeError(variance float64, precisions, trusts []float64, walked float64, l layout) (posterior float64) {
	sceneErrors := smootherVariances(precisions, trusts)
	var freedom float64
	for _, line := range l.sound {
		share := variance * precisions[line]
		posterior += (variance*(1-share) + share*share*sceneErrors[line]) / float64(len(l.sound))
		freedom += precisions[line] * sceneErrors[line] / float64(len(l.sound))
	}
	return posterior * max(1, walked/freedom)
}

// smootherVariances are those of a random walk, given an observation of each point and the precision of each step.
// They combine what the points before and after say, as the two-filter Kalman smoother does.
func smootherVariances(precisions, trusts []float64) []float64 {
	inSeries := func(a, b float64) float64 { return a * b / (a + b + tiny) }
	variances := make([]float64, len(precisions))
	for i := 1; i < len(variances); i++ {
		variances[i] = inSeries(variances[i-1]+precisions[i-1], trusts[i-1])
	}
	var fromAfter float64
	for i := len(variances) - 1; i >= 0; i-- {
		variances[i] = 1 / (variances[i] + precisions[i] + fromAfter)
		fromAfter = inSeries(fromAfter+precisions[i], trusts[max(i-1, 0)])
	}
	return variances
}

// addErrors adds to each band's variance what stays of the stripes along some directions, which are components by directions.
// The filters that follow remove the posterior error outside the scene's spectra. But the mean of all lines is
// never seen, and stays whole.
func (s *Sums) addErrors(left []sensor.Variance, directions linalg.Matrix, steps, posteriors []float64, profiles, lines int) {
	bands, rank := s.basis.bands(), s.basis.sceneRank()
	inside, whole := linalg.New(bands, directions.Cols), linalg.New(bands, directions.Cols)
	kernel.Mul(inside, linalg.AsIs, s.basis.Synthesis.Block(0, 0, bands, rank), directions.Top(rank))
	kernel.Mul(whole, linalg.AsIs, s.basis.Synthesis, directions)
	for band := range left {
		for j, posterior := range posteriors {
			within, all := inside.Row(band)[j], whole.Row(band)[j]
			mean := float32(profiles) * float32(steps[j]) / 2 / float32(lines)
			left[band].Least += (float32(posterior)-mean)*within*within + mean*all*all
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
