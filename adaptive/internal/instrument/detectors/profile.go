package detectors

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// layout says how well each line, and each step, was seen.
type layout struct {
	// pixels is each line's weight, and stepWeights that of its step in the strongest component, as shares of the usual one.
	pixels, stepWeights []float64
	// sound lists the steps that were seen well enough to measure variances on.
	sound []int
}

// soundShare of the usual count of pixels makes a step sound.
const soundShare = 0.4

func newLayout(parts []segment, strong int) (l layout) {
	count := parts[0].values.Cols
	l.pixels, l.stepWeights = make([]float64, count), make([]float64, count)
	pairs := make([]float64, count)
	for _, part := range parts {
		for line, weight := range part.values.Row(part.values.Rows - 1) {
			l.pixels[line] += float64(weight)
			l.stepWeights[line] += float64(part.weights.Row(0)[line])
			pairs[line] += float64(part.weights.Row(strong - 1)[line])
		}
	}
	seen := slices.DeleteFunc(slices.Clone(pairs), func(v float64) bool { return v == 0 })
	least := soundShare * stat.Quantile(seen, 0.75)
	for line, weight := range pairs {
		if weight > least {
			l.sound = append(l.sound, line)
		}
	}
	for _, weights := range [][]float64{l.pixels, l.stepWeights} {
		usual := stat.Median(atSound(l, weights)) + tiny
		for line := range weights {
			weights[line] /= usual
		}
	}
	return l
}

func atSound[T float32 | float64](l layout, values []T) []float64 {
	picked := make([]float64, len(l.sound))
	for i, line := range l.sound {
		picked[i] = float64(values[line])
	}
	return picked
}

// rootMeanSquare is that of the sound lines' distance from a centre.
func (l layout) rootMeanSquare(m linalg.Matrix, centre float64) float64 {
	sum := 0.0
	for row := range m.Rows {
		for _, v := range atSound(l, m.Row(row)) {
			sum += (v - centre) * (v - centre)
		}
	}
	return math.Sqrt(sum / float64(max(m.Rows*len(l.sound), 1)))
}

// variogram returns the mean square of the sums of `lag` sound steps running.
func (l layout) variogram(steps []float32, lag int) float64 {
	var squares, count, sum float64
	for i, line := range l.sound {
		sum += float64(steps[line])
		if i < lag-1 {
			continue
		}
		oldest := l.sound[i-lag+1]
		if line-oldest == lag-1 {
			squares += sum * sum
			count++
		}
		sum -= float64(steps[oldest])
	}
	return squares / max(count, 1)
}

// stretch is one segment's steps, in every component.
type stretch struct {
	steps linalg.Matrix
	// weights has a row for each strong component, and then one for all the others.
	weights linalg.Matrix
}

func (s stretch) weightsOf(component int) []float32 {
	return s.weights.Row(min(component, s.weights.Rows-1))
}

func (s *Sums) stretch(index int) stretch {
	part, bands, strong := s.parts[index], s.basis.bands(), s.basis.strong()
	out := stretch{linalg.New(bands, s.count()), linalg.New(strong+1, s.count())}
	copy(out.weights.Data, part.weights.Data)
	for i, weight := range part.weights.Data {
		out.steps.Data[i] = part.steps.Data[i] / (weight + tiny)
	}
	if bands == strong {
		return out
	}
	quiet := out.steps.Block(strong, 0, bands-strong, s.count())
	kernel.Mul(quiet, linalg.AsIs, s.basis.Analysis.Block(strong, 0, bands-strong, bands), part.values.Top(bands))
	pixels, weights := part.values.Row(bands), out.weights.Row(strong)
	for line := range s.count() - 1 {
		if part.weights.Row(0)[line] > 0 {
			weights[line] = pixels[line] * pixels[line+1] / (pixels[line] + pixels[line+1])
		}
	}
	for k := range quiet.Rows {
		means := quiet.Row(k)
		for line := range s.count() - 1 {
			means[line] = means[line+1] - means[line]
		}
	}
	return out
}

// extract fits a shape along the lines to the stretches, takes it out of them, and returns its amounts.
func extract(stretches []stretch, shape []float32, threads int) linalg.Matrix {
	amounts := linalg.New(stretches[0].steps.Rows, stretches[0].steps.Cols)
	parallel.For(threads, amounts.Rows, func(_, k int) {
		sums, totals, weighted := amounts.Block(k, 0, 1, amounts.Cols), linalg.New(1, amounts.Cols), linalg.New(1, amounts.Cols)
		for i, s := range stretches {
			weights := linalg.Dense(1, amounts.Cols, s.weightsOf(k))
			kernel.Combine(weighted, shape[i], weights, 0, weights)
			kernel.AddWeighted(sums, s.steps.Block(k, 0, 1, amounts.Cols), weighted.Data)
			kernel.Combine(totals, 1, totals, shape[i], weighted)
		}
		for line, total := range totals.Data {
			sums.Data[line] /= total + tiny
		}
		for i, s := range stretches {
			steps := s.steps.Block(k, 0, 1, amounts.Cols)
			kernel.Combine(steps, 1, steps, -shape[i], sums)
		}
	})
	return amounts
}

// stepError describes the error of a usual line's step: that of white noise on the lines' means, and of a random walk.
type stepError struct{ total, white, walk float64 }

// stepErrors has one for each component.
type stepErrors []stepError

// The walk is read from the growth of the error between these distances. Nearer, resampled noise grows too.
const shortLag, longLag = 3, 9

// errorSums gathers samples of the error.
type errorSums struct{ step, short, long, count float64 }

// add takes three stretches running. Their second difference holds no fault, even one that drifts.
func (e *errorSums) add(l layout, steps, weights [3][]float32) {
	samples := make([]float32, len(steps[0]))
	seen := layout{sound: make([]int, 0, len(l.sound))}
	for _, line := range l.sound {
		a, b, c := weights[0][line], weights[1][line], weights[2][line]
		if min(a, b, c) > 0 {
			bend := steps[0][line] - 2*steps[1][line] + steps[2][line]
			samples[line] = bend / float32(math.Sqrt(float64(1/a+4/b+1/c)))
			seen.sound = append(seen.sound, line)
		}
	}
	count := float64(len(seen.sound))
	e.step += count * seen.variogram(samples, 1)
	e.short += count * seen.variogram(samples, shortLag)
	e.long += count * seen.variogram(samples, longLag)
	e.count += count
}

// split takes the error to walk only where it clearly does: a walk that is not there would keep broad stripes.
func (e errorSums) split() stepError {
	if e.count == 0 {
		return stepError{unknownError, unknownError, unknownError}
	}
	out := stepError{total: e.step/e.count + tiny}
	out.walk = stat.Ramp(e.long/e.short, 1.2, 1.6) * (e.long - e.short) / e.count / (longLag - shortLag)
	out.white = max((e.short/e.count-shortLag*out.walk)/2, out.total/100)
	return out
}

// unknownError is so large that nothing is found.
const unknownError = 1e12

// startsTriple picks the runs of three segments that are compared: all of a few, and about eight of many.
func startsTriple(first, segments int) bool {
	const enough = 7
	return work.FromEdge(first, segments-2)%max(1, (segments-2)/enough) == 0
}

// staticSteps returns the steps of the whole lines, and their errors.
func (s *Sums) staticSteps(l layout, threads int) (steps linalg.Matrix, errors stepErrors) {
	bands := s.basis.bands()
	whole := stretch{linalg.New(bands, s.count()), linalg.New(s.basis.strong()+1, s.count())}
	sums := make([]errorSums, bands)
	var recent [3]stretch
	for i := range s.segments {
		part := s.stretch(i)
		recent = [3]stretch{recent[1], recent[2], part}
		kernel.Add(whole.weights, part.weights)
		parallel.For(threads, bands, func(_, k int) {
			kernel.AddWeighted(whole.steps.Block(k, 0, 1, s.count()), part.steps.Block(k, 0, 1, s.count()), part.weightsOf(k))
			if i >= 2 && startsTriple(i-2, s.segments) {
				sums[k].add(l,
					[3][]float32{recent[0].steps.Row(k), recent[1].steps.Row(k), recent[2].steps.Row(k)},
					[3][]float32{recent[0].weightsOf(k), recent[1].weightsOf(k), recent[2].weightsOf(k)})
			}
		})
	}
	for k := range bands {
		for line, weight := range whole.weightsOf(k) {
			whole.steps.Row(k)[line] /= weight + tiny
		}
		sums[k].count *= stat.Median(atSound(l, whole.weightsOf(k)))
		errors = append(errors, sums[k].split())
	}
	return whole.steps, errors
}
