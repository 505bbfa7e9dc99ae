package detectors

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// A detector's own gain shows as a misfit that goes with the scene along its line. It also raises the line's mean,
// which is known far better. So the gain is link·offset + rest, and each band's link and rest are found from the data.

// gainEvidence is what one band's lines say of their gains.
type gainEvidence struct {
	link, linkDoubt float64
	// variance is that of the rest, on which the two halves agree. Noise is that of a slope of unit weight.
	variance, noise float64
	// usualError is the variance of a usual line's slope.
	usualError float64
}

// gainFit is the evidence of all bands, each steadied by its neighbours'. A link or a variance that is within chance is 0.
type gainFit struct {
	// guesses are the gains that the offsets suggest, and visible the part of them that the misfit would show.
	guesses, visible linalg.Matrix
	bands            []gainEvidence
}

// solveGains returns each band's gain in each line, and the offsets that they imply by the slopes alone.
// Both are empty if there are none. It turns the offsets' errors into those of both.
func (s *Sums) solveGains(offsets, centres linalg.Matrix, errors []sensor.Variance, l layout, threads int) (gains, explained linalg.Matrix) {
	if s.basis.FewBands {
		return linalg.Matrix{}, linalg.Matrix{}
	}
	// A gain acts from the band's zero, which lies at or below its dark level. The link tells how far.
	zeros := slices.Clone(s.basis.Dark)
	fit := s.fitGains(offsets, centres, zeros, l, threads)
	if slices.ContainsFunc(fit.bands, func(e gainEvidence) bool { return e.link > 0 }) {
		for band, e := range fit.bands {
			mean := float32(stat.Median(atSound(l, centres.Row(band))))
			// A link near zero says nothing of it.
			further := stat.Ramp(e.link, 0, 0.2) * (1/max(0.2, min(e.link, 1)) - 1)
			zeros[band] -= (mean - zeros[band]) * float32(further)
		}
		fit = s.fitGains(offsets, centres, zeros, l, threads)
	}
	gains, explained = linalg.New(offsets.Rows, offsets.Cols), linalg.New(offsets.Rows, offsets.Cols)
	effect := 0.0
	for band, e := range fit.bands {
		linked := math.Pow(e.link*l.rootMeanSquare(fit.guesses.Block(band, 0, 1, offsets.Cols), 0), 2)
		for line := range offsets.Cols {
			products, squares := s.gainSumsAt(band, line)
			rest := (products - e.link*float64(fit.visible.Row(band)[line])*squares) * e.variance / (e.variance*squares + e.noise)
			gain := e.link*float64(fit.guesses.Row(band)[line]) + rest
			gains.Row(band)[line] = float32(1 + max(-largestLogGain, min(largestLogGain, gain)))
			explained.Row(band)[line] = float32(products*linked/((linked+e.variance)*squares+e.noise)) * (centres.Row(band)[line] - zeros[band])
			effect += gain * gain * squares / e.noise
		}
	}
	effect = math.Sqrt(effect / s.pixels / float64(offsets.Rows))
	// Chance gives the slopes of short lines some effect.
	const chanceShare = 0.7
	belief := float32(stat.Ramp(effect/max(faintest, chanceShare*math.Sqrt(float64(len(l.sound))/s.pixels)), 1, 1.5))
	if belief == 0 {
		return linalg.Matrix{}, linalg.Matrix{}
	}
	for i, gain := range gains.Data {
		gains.Data[i] = 1 + belief*(gain-1)
		explained.Data[i] *= belief
	}
	sceneShare := float64(s.basis.sceneRank()) / float64(offsets.Rows)
	for band, e := range fit.bands {
		centre := float32(stat.Median(atSound(l, centres.Row(band))))
		errors[band] = e.gainErrors(errors[band].Least, centre, zeros[band], sceneShare, len(l.sound))
	}
	return gains, explained
}

func (s *Sums) fitGains(offsets, centres linalg.Matrix, zeros []float32, l layout, threads int) gainFit {
	const (
		reach = 4 // bands
		// The usual band within reach must have a link of this score, or a rest of this share of its error.
		leastScore, leastShare = 2, 0.5
	)
	bands, rank := s.basis.bands(), s.basis.sceneRank()
	fit := gainFit{guesses: asGains(offsets, centres, zeros, l), visible: linalg.New(bands, s.count()), bands: make([]gainEvidence, bands)}
	// The misfit shows only what lies outside the scene's spectra.
	inside := linalg.New(rank, s.count())
	kernel.Mul(inside, linalg.AsIs, s.basis.Analysis.Top(rank), fit.guesses)
	kernel.Mul(fit.visible, linalg.AsIs, s.basis.Synthesis.Block(0, 0, bands, rank), inside)
	kernel.Combine(fit.visible, 1, fit.guesses, -1, fit.visible)

	links, scores, shares := make([]float64, bands), make([]float64, bands), make([]float64, bands)
	parallel.For(threads, bands, func(_, band int) {
		e := s.weighGains(band, fit.visible.Row(band), l)
		fit.bands[band] = e
		links[band] = e.link
		scores[band] = e.link / e.linkDoubt
		shares[band] = e.variance / e.usualError
	})
	links = stat.RunningMedian(links, reach/2)
	scores = stat.RunningMedian(scores, reach)
	shares = stat.RunningMedian(shares, reach)
	for band := range fit.bands {
		e := &fit.bands[band]
		e.link = stat.Ramp(scores[band]/leastScore, 1, 1.5) * max(0, links[band])
		e.variance = stat.Ramp(shares[band]/leastShare, 1, 1.5) * shares[band] * e.usualError
	}
	return fit
}

// asGains returns the gains that would give the lines these offsets.
func asGains(offsets, centres linalg.Matrix, zeros []float32, l layout) linalg.Matrix {
	// In a line that is darker than this share of the usual one, an offset says little of the gain.
	const darkShare = 0.3
	gains := linalg.New(offsets.Rows, offsets.Cols)
	for band, zero := range zeros {
		doubt := float32(darkShare * l.rootMeanSquare(centres.Block(band, 0, 1, centres.Cols), float64(zero)))
		for line, offset := range offsets.Row(band) {
			level := centres.Row(band)[line] - zero
			gains.Row(band)[line] = offset * level / (level*level + doubt*doubt + tiny)
		}
	}
	return gains
}

func (s *Sums) gainSumsAt(band, line int) (products, squares float64) {
	for _, half := range s.halves {
		products += float64(half.products.Row(band)[line])
		squares += float64(half.squares.Row(band)[line])
	}
	return products, squares
}

// slopes are those of the two halves of a line, or their steps to the next line.
type slopes struct{ first, second, offset, weight float64 }

func (s *Sums) weighGains(band int, offsets []float32, l layout) gainEvidence {
	samples := make([]slopes, 0, len(l.sound))
	disagreements, weights := make([]float64, 0, len(l.sound)), make([]float64, 0, len(l.sound))
	for _, line := range l.sound {
		a, b := float64(s.halves[0].squares.Row(band)[line]), float64(s.halves[1].squares.Row(band)[line])
		if min(a, b) <= 0 {
			continue
		}
		first, second := float64(s.halves[0].products.Row(band)[line])/a, float64(s.halves[1].products.Row(band)[line])/b
		samples = append(samples, slopes{first, second, float64(offsets[line]), 4 * a * b / (a + b)})
		disagreements = append(disagreements, (first-second)/math.Sqrt(1/a+1/b))
		weights = append(weights, a+b)
	}
	e := gainEvidence{noise: stat.RobustVariance(disagreements) + tiny, linkDoubt: 1}
	usual := stat.Median(weights) + tiny
	e.usualError = e.noise / usual

	// Signal that the model lacks is much the same in neighbouring lines, so only their differences count.
	steps := make([]slopes, 0, len(samples))
	var products, squares float64
	for i := 1; i < len(samples); i++ {
		p, q := samples[i-1], samples[i]
		step := slopes{q.first - p.first, q.second - p.second, q.offset - p.offset, min(p.weight, q.weight, usual)}
		steps = append(steps, step)
		products += step.weight * step.offset * (step.first + step.second) / 2
		squares += step.weight * step.offset * step.offset
	}
	if squares > 0 {
		e.link = products / squares
	}
	// The rest is the part of the steps that both halves show, beyond the link.
	var misfit, agreed, total float64
	for _, step := range steps {
		first, second := step.first-e.link*step.offset, step.second-e.link*step.offset
		pull := step.weight * step.offset * (first + second) / 2
		misfit += pull * pull
		agreed += step.weight * first * second
		total += step.weight
	}
	e.variance = max(0, agreed/(2*total+tiny))
	if misfit > 0 {
		e.linkDoubt = math.Sqrt(redundancy*misfit) / squares
	}
	return e
}

// removeGains takes out of each segment's means what the gains made of their distance from the line's.
func (s *Sums) removeGains(gains, centres linalg.Matrix) {
	for _, part := range s.parts {
		for band := range gains.Rows {
			means, centre := part.values.Row(band), centres.Row(band)
			for line, gain := range gains.Row(band) {
				means[line] = (means[line]-centre[line])/gain + centre[line]
			}
		}
	}
}
