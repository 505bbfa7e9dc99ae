package detectors

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// A component helps to find the edges if its texture is at least that of its noise.
	edgeTexture = kernel.StepNoise
	// varianceFloor keeps one pixel that happens to fit exactly from taking all the weight.
	varianceFloor = 2
	reweightings  = 2
)

// stepFit estimates each line's step from the pixels at which the scene has no edge, by reweighted least squares.
// A step is modelled as offset + gain·level, plus a scene whose variance is roughness²·texture, plus noise.
type stepFit struct {
	at         placement
	components *cube.Cube
	// prior has a weight for each pair of neighbouring pixels.
	prior linalg.Matrix
	// These have a column for each line.
	offsets linalg.Matrix
	gains   []float32
	terms   []kernel.StepTerms
	// leastRoughness is that of a pair that fits exactly.
	leastRoughness float32
}

func newStepFit(components *cube.Cube, dark []float32, weights linalg.Matrix, at placement) *stepFit {
	f := &stepFit{
		at: at, components: components, prior: linalg.New(components.Rows, components.Columns-1),
		offsets: linalg.New(len(dark), at.count), gains: make([]float32, at.count), leastRoughness: 1,
	}
	for _, level := range dark {
		f.terms = append(f.terms, kernel.StepTerms{Dark: level})
	}
	for row := range f.prior.Rows {
		own, prior := weights.Row(row), f.prior.Row(row)
		for x := range prior {
			prior[x] = min(own[x], own[x+1])
		}
	}
	return f
}

func (p *Part) addSteps(f *stepFit, isResampled bool) {
	f.fitOffsets(f.sumWhole())
	f.measureTexture()
	// A resampled line has several sizes of step. The best fitting would be one of them, and not their mean.
	for round := 0; round < reweightings && !isResampled; round++ {
		f.weighMisfits()
		whole := f.sumWhole()
		f.fitGains(whole)
		f.fitOffsets(whole)
		f.measureTexture()
	}
	if !isResampled {
		f.weighMisfits()
	}
	for row, index := range f.at.segments {
		f.sumRow(p.segments[index], row)
	}
	for _, weight := range f.prior.Data {
		p.pixels += float64(weight)
	}
	for _, terms := range f.terms {
		p.texture = append(p.texture, terms.Texture)
	}
}

// measureTexture takes the median, so that edges do not count.
func (f *stepFit) measureTexture() {
	const sampled = 1500
	stride := max(1, int(math.Round(math.Sqrt(float64(len(f.prior.Data))/sampled))))
	type pair struct{ sample, line int }
	var pairs []pair
	for row := range f.prior.Rows {
		for x := 0; x < f.prior.Cols && work.FromEdge(row, f.prior.Rows)%stride == 0; x++ {
			// The lattice is sheared, so that it meets every line.
			if (work.FromEdge(x, f.prior.Cols)+work.FromEdge(row, f.prior.Rows)/stride)%stride == 0 && f.prior.Row(row)[x] > 0 {
				pairs = append(pairs, pair{row*f.components.Bands*f.components.Columns + x, f.at.lines[row] + x})
			}
		}
	}
	squares := make([]float32, len(pairs))
	for k := range f.terms {
		values, offsets := f.components.Data[k*f.components.Columns:], f.offsets.Row(k)
		for i, p := range pairs {
			left, right := values[p.sample], values[p.sample+1]
			misfit := right - left - offsets[p.line] - f.gains[p.line]*((left+right)/2-f.terms[k].Dark)
			squares[i] = misfit * misfit
		}
		f.terms[k].Texture = max(0, stat.MADToSigma*stat.MADToSigma*stat.Median(squares)-kernel.StepNoise)
	}
}

// weighMisfits makes the roughness the mean squared misfit of the components that show edges, each in its own unit.
func (f *stepFit) weighMisfits() {
	count := float32(varianceFloor)
	for k := range f.terms {
		terms := &f.terms[k]
		terms.Roughening = 0
		if k == 0 || terms.Texture >= edgeTexture {
			terms.Roughening = 1 / (terms.Texture + kernel.StepNoise)
			count++
		}
	}
	for k := range f.terms {
		f.terms[k].Roughening /= count
	}
	f.leastRoughness = varianceFloor / count
}

func (f *stepFit) sumRow(to segment, row int) {
	first, pairs := f.at.lines[row], f.prior.Cols
	under := func(m linalg.Matrix) linalg.Matrix { return m.Block(0, first, m.Rows, pairs) }
	kernel.AddSteps(&kernel.Steps{
		Components: work.Row(f.components, row).Top(len(f.terms)), Terms: f.terms,
		Prior: f.prior.Row(row), LeastRoughness: f.leastRoughness,
		Offsets: under(f.offsets), Gains: f.gains[first:],
		Weights: under(to.weights), Steps: under(to.steps), Levels: under(to.levels),
		LevelSquares: to.levelSquares[first:], LevelSteps: to.levelSteps[first:],
	})
}

func (f *stepFit) sumWhole() segment {
	whole := newStepSums(len(f.terms), f.at.count)
	for row := range f.prior.Rows {
		f.sumRow(whole, row)
	}
	return whole
}

// gainPrecision is that of the belief that neighbouring gains differ by about a tenth at most.
const gainPrecision = 100

func (f *stepFit) fitGains(whole segment) {
	for line := range f.gains {
		products, squares := whole.about(whole, line)
		f.gains[line] = float32(products / (squares + gainPrecision))
	}
}

func (f *stepFit) fitOffsets(whole segment) {
	for k := range f.terms {
		offsets, steps, levels := f.offsets.Row(k), whole.steps.Row(k), whole.levels.Row(k)
		for line, weight := range whole.weights.Row(k) {
			offsets[line] = (steps[line] - f.gains[line]*levels[line]) / (weight + tiny)
		}
	}
}

func newStepSums(strong, lines int) segment {
	return segment{
		weights: linalg.New(strong, lines), steps: linalg.New(strong, lines), levels: linalg.New(strong, lines),
		levelSquares: make([]float32, lines), levelSteps: make([]float32, lines),
	}
}

// add adds the steps' sums of some lines, from the given one.
func (s segment) add(other segment, first int) {
	addFrom(first, s.weights, other.weights)
	addFrom(first, s.steps, other.steps)
	addFrom(first, s.levels, other.levels)
	for line := range other.levelSquares {
		s.levelSquares[first+line] += other.levelSquares[line]
		s.levelSteps[first+line] += other.levelSteps[line]
	}
}
