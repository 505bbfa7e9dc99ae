package detectors

import (
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// stepNoise is the variance that unit noise gives a step.
	stepNoise = 2
	// A component helps to find the edges if its texture is at least that of its noise.
	edgeTexture = stepNoise
	// calmFloor keeps one pixel that happens to be calm from taking all the weight.
	calmFloor  = 2
	calmRounds = 2
)

// calmFit estimates each line's step from the pixels at which the scene has no edge, by reweighted least squares.
// A step is modelled as offset + gain·level, plus a scene whose variance is roughness²·texture, plus noise.
type calmFit struct {
	at placement
	// These have one band for each component, and one column for each pair of neighbouring pixels.
	steps, levels, misfits *cube.Cube
	// These have one value for each pair.
	prior, roughness linalg.Matrix
	texture          []float32
}

func (s *Sums) addCalmSteps(components *cube.Cube, weights linalg.Matrix, at placement, threads int) {
	f := newCalmFit(components, s.basis.darkComponents(), weights, at, threads)
	f.measureTexture(threads)
	// A resampled line has several sizes of step. The calmest would be one of them, and not their mean.
	for round := 0; round < calmRounds && !s.Resampled; round++ {
		f.measureRoughness(threads)
		f.refit(threads)
		f.measureTexture(threads)
	}
	if !s.Resampled {
		f.measureRoughness(threads)
	}
	f.sum(s.parts, at.segments, at.scene, threads)
	pixels := 0.0
	for _, weight := range f.prior.Data {
		pixels += float64(weight)
	}
	s.pixels += pixels
	for k, texture := range f.texture {
		s.texture[k] += pixels * float64(texture)
	}
}

func newCalmFit(components *cube.Cube, dark []float32, weights linalg.Matrix, at placement, threads int) *calmFit {
	strong, rows, pairs := len(dark), components.Rows, components.Columns-1
	f := &calmFit{
		at: at, steps: cube.New(strong, rows, pairs), levels: cube.New(strong, rows, pairs), misfits: cube.New(strong, rows, pairs),
		prior: linalg.New(rows, pairs), roughness: linalg.New(rows, pairs), texture: make([]float32, strong),
	}
	for row := range rows {
		for x := range pairs {
			f.roughness.Row(row)[x] = 1
			f.prior.Row(row)[x] = min(weights.Row(row)[x], weights.Row(row)[x+1])
		}
	}
	parallel.For(threads, strong, func(_, k int) {
		sums, totals := make([]float32, at.count), make([]float32, at.count)
		for row := range rows {
			line, steps, levels := components.Line(k, row), f.steps.Line(k, row), f.levels.Line(k, row)
			for x, prior := range f.prior.Row(row) {
				steps[x] = line[x+1] - line[x]
				levels[x] = (line[x+1]+line[x])/2 - dark[k]
				sums[at.local[row]+x] += prior * steps[x]
				totals[at.local[row]+x] += prior
			}
		}
		for line, total := range totals {
			sums[line] /= total + tiny
		}
		for row := range rows {
			misfits := f.misfits.Line(k, row)
			means := sums[at.local[row]:]
			for x, step := range f.steps.Line(k, row) {
				misfits[x] = step - means[x]
			}
		}
	})
	return f
}

// measureTexture takes the median, so that edges do not count.
func (f *calmFit) measureTexture(threads int) {
	const sampled = 1500
	stride := (len(f.prior.Data)/sampled + 1) | 1
	parallel.For(threads, len(f.texture), func(_, k int) {
		squares := make([]float32, 0, sampled)
		for i := 0; i < len(f.prior.Data); i += stride {
			if misfit := f.misfits.At(k, i/f.prior.Cols, i%f.prior.Cols); f.prior.Data[i] > 0 {
				squares = append(squares, misfit*misfit)
			}
		}
		f.texture[k] = max(0, stat.MADToSigma*stat.MADToSigma*stat.Median(squares)-stepNoise)
	})
}

func (f *calmFit) measureRoughness(threads int) {
	parallel.For(threads, f.prior.Rows, func(_, row int) {
		roughness, count := f.roughness.Row(row), float32(calmFloor)
		for x := range roughness {
			roughness[x] = calmFloor
		}
		for k, texture := range f.texture {
			if k > 0 && texture < edgeTexture {
				continue
			}
			count++
			precision := 1 / (texture + stepNoise)
			for x, misfit := range f.misfits.Line(k, row) {
				roughness[x] += misfit * misfit * precision
			}
		}
		for x, sum := range roughness {
			roughness[x] = (sum / count) * (sum / count)
		}
	})
}

// sum adds each row to the part that `parts` names for it, from the line that `firsts` does.
func (f *calmFit) sum(to []segment, parts, firsts []int, threads int) {
	strong, lowest, highest := len(f.texture), slices.Min(firsts), slices.Max(firsts)+f.prior.Cols
	const groups = 4 // of lines, so that no two threads add to one sum
	parallel.For(threads, groups, func(_, group int) {
		from, end := parallel.Span(highest-lowest, groups, group)
		for row, first := range firsts {
			left, right := max(0, lowest+from-first), min(f.prior.Cols, lowest+end-first)
			if left >= right {
				continue
			}
			part, prior := to[parts[row]], f.prior.Row(row)[left:right]
			under := func(sums []float32) []float32 { return sums[first+left:][:len(prior)] }
			roughness := f.roughness.Row(row)[left:][:len(prior)]
			levelSquares, levelSteps := under(part.levelSquares), under(part.levelSteps)
			for k := range strong {
				steps, levels := f.steps.Line(k, row)[left:][:len(prior)], f.levels.Line(k, row)[left:][:len(prior)]
				weightSums, stepSums, levelSums := under(part.weights.Row(k)), under(part.steps.Row(k)), under(part.levels.Row(k))
				texture := f.texture[k]
				for x, p := range prior {
					weight := p / (stepNoise + roughness[x]*texture)
					weightSums[x] += weight
					stepSums[x] += weight * steps[x]
					levelSums[x] += weight * levels[x]
					levelSquares[x] += weight * levels[x] * levels[x]
					levelSteps[x] += weight * levels[x] * steps[x]
				}
			}
		}
	})
}

// refit estimates each line's offsets and gain within the panel, and leaves the misfits.
func (f *calmFit) refit(threads int) {
	strong := len(f.texture)
	whole := newCalmSums(strong, f.at.count)
	f.sum([]segment{whole}, make([]int, f.prior.Rows), f.at.local, threads)
	gains := make([]float32, f.at.count)
	for line := range gains {
		products, squares := whole.about(whole, line)
		gains[line] = float32(products / (squares + gainPrecision))
	}
	parallel.For(threads, strong, func(_, k int) {
		offsets := whole.steps.Row(k)
		for line, weight := range whole.weights.Row(k) {
			offsets[line] = (offsets[line] - gains[line]*whole.levels.Row(k)[line]) / (weight + tiny)
		}
		for row, first := range f.at.local {
			misfits, levels := f.misfits.Line(k, row), f.levels.Line(k, row)
			for x, step := range f.steps.Line(k, row) {
				misfits[x] = step - offsets[first+x] - gains[first+x]*levels[x]
			}
		}
	})
}

// gainPrecision is that of the belief that neighbouring gains differ by about a tenth at most.
const gainPrecision = 100

func newCalmSums(strong, lines int) segment {
	return segment{
		weights: linalg.New(strong, lines), steps: linalg.New(strong, lines), levels: linalg.New(strong, lines),
		levelSquares: make([]float32, lines), levelSteps: make([]float32, lines),
	}
}
