package detectors

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// An uneven slit gives a line one gain in all bands. The step of its logarithm is estimated twice: from how the
// steps go with the level above the dark, which is precise but can be swayed by offsets, and from how they go with
// the level within the line, which cannot.

// gainSteps is one such estimate.
type gainSteps struct {
	steps, weights []float32
	stepError
}

// solveSlit returns each line's gain, or nil, and the variance of their errors.
func (s *Sums) solveSlit(l layout) (gains []float32, left float64) {
	if s.Resampled || len(l.sound) < fewestLines-1 {
		return nil, 0
	}
	whole := newStepSums(s.basis.strong(), s.count())
	for _, part := range s.parts {
		whole.add(part, 0)
	}
	level := s.estimateGainSteps(l, func(part segment, line int) (products, squares float64) {
		return float64(part.levelSteps[line]), float64(part.levelSquares[line])
	})
	within := s.estimateGainSteps(l, whole.about)
	rows, _ := s.lines.Size()
	// One pixel's error is that of a line, times its pixels.
	texture := level.total * float64(min(rows, s.period))
	level.allowFor(level.steps, l)
	sound := atSound(l, level.steps)
	variance := meanSquare(sound)
	even := evenness(sound)
	variance *= even + (1-even)*stat.Ramp(even, 0.4, 0.6)
	// Two steps running share a line, so those of stripes cancel, and give 1. Those of the scene, a random walk, give 2.
	growth := l.variogram(level.steps, 2) / l.variogram(level.steps, 1)
	belief := stat.Ramp(variance/(level.total+alignedShare*texture), 2, 5) * (1 - stat.Ramp(growth, 1.4, 1.8))
	repeats, _ := periodicity(sound)
	belief *= 1 - repeats // as the ribs of a greenhouse do
	if belief == 0 {
		return nil, 0
	}
	share := gainShare(level, within, variance, l)

	// What the first estimate does not explain of the second is gain too, as far as it passes its error.
	rest := slices.Clone(within.steps)
	for line, step := range level.steps {
		rest[line] -= float32(share) * step
	}
	restVariance := stat.RobustVariance(atSound(l, rest))
	trust := 0.0
	if restVariance > within.total {
		trust = stat.Ramp(1-share, 0, 0.15) * stat.Ramp(restVariance/within.total, 1, 2) * (1 - within.total/restVariance)
	}
	if share == 0 {
		return nil, 0
	}
	own := share * (1 - trust)
	mixed := stepError{
		total: own*own*level.total + trust*trust*within.total,
		white: own*own*level.white + trust*trust*within.white,
		walk:  own*own*level.walk + trust*trust*within.walk,
	}
	steps, edges := make([]float32, s.count()), make([]float64, s.count())
	for line := range steps {
		steps[line] = float32(share)*level.steps[line] + float32(trust)*rest[line]
		edges[line] = 2 // any large step may be an edge
	}
	mixed.walk *= understated
	usual := stat.Median(atSound(l, level.weights)) + tiny
	l.stepWeights = make([]float64, s.count())
	for line, weight := range level.weights {
		l.stepWeights[line] = float64(weight) / usual
	}
	variance = max(stat.RobustVariance(atSound(l, steps))-mixed.total, tiny) / 2
	left = separate(steps, variance, mixed, edges, l)
	for line, logarithm := range steps {
		steps[line] = float32(math.Exp(max(-largestLogGain, min(largestLogGain, belief*float64(logarithm)))))
	}
	return steps, left + (1-belief)*(1-belief)*(variance-left)
}

// largestLogGain bounds a correction. A detector that is further off is dead, and is repaired as such.
const largestLogGain = 0.5

// gainShare regresses the second estimate on the first. It is 1 for gains and 0 for offsets, unless it is clearly between.
func gainShare(level, within gainSteps, variance float64, l layout) float64 {
	var products, squares, weights float64
	for _, line := range l.sound {
		x, y, weight := float64(level.steps[line]), float64(within.steps[line]), float64(within.weights[line])
		if x*x < edgeScore*edgeScore*variance {
			products += weight * x * y
			squares += weight * x * x
			weights += weight
		}
	}
	share, misfit := products/(squares+tiny), 0.0
	for _, line := range l.sound {
		x, y, weight := float64(level.steps[line]), float64(within.steps[line]), float64(within.weights[line])
		if x*x < edgeScore*edgeScore*variance {
			pull := weight * x * (y - share*x)
			misfit += pull * pull
		}
	}
	doubt := math.Sqrt(redundancy*misfit) / (squares + tiny)
	share = min(share, 1)
	whole := max(stat.Ramp((share-1)/doubt, -3.5, -1.5), stat.Ramp(share, 0.8, 0.9))
	return stat.Ramp(share/doubt, 2, 4) * (share + whole*(1-share))
}

func meanSquare(values []float64) float64 { return math.Pow(stat.RootMeanSquare(values), 2) }

// estimateGainSteps pools the regressions that `sums` gives for each segment.
func (s *Sums) estimateGainSteps(l layout, sums func(part segment, line int) (products, squares float64)) gainSteps {
	g := gainSteps{steps: make([]float32, s.count()), weights: make([]float32, s.count())}
	steps, weights := linalg.New(s.segments, s.count()), linalg.New(s.segments, s.count())
	for i, part := range s.parts {
		for line := range s.count() {
			products, squares := sums(part, line)
			steps.Row(i)[line], weights.Row(i)[line] = float32(products/(squares+tiny)), float32(squares)
			g.steps[line] += float32(products)
			g.weights[line] += float32(squares)
		}
	}
	for line, weight := range g.weights {
		g.steps[line] /= weight + tiny
	}
	var errors errorSums
	for i := range s.segments - 2 {
		if !startsTriple(i, s.segments) {
			continue
		}
		errors.add(l, [3][]float32{steps.Row(i), steps.Row(i + 1), steps.Row(i + 2)}, [3][]float32{weights.Row(i), weights.Row(i + 1), weights.Row(i + 2)})
	}
	errors.count *= stat.Median(atSound(l, g.weights))
	g.stepError = errors.split()
	return g
}

// about regresses a part's steps on its levels, both less their means over the whole line. No offset can sway that.
func (s segment) about(part segment, line int) (products, squares float64) {
	products, squares = float64(part.levelSteps[line]), float64(part.levelSquares[line])
	for k := range s.weights.Rows {
		total := float64(s.weights.Row(k)[line]) + tiny
		meanLevel, meanStep := float64(s.levels.Row(k)[line])/total, float64(s.steps.Row(k)[line])/total
		weights, levels, steps := float64(part.weights.Row(k)[line]), float64(part.levels.Row(k)[line]), float64(part.steps.Row(k)[line])
		products += meanLevel*meanStep*weights - meanLevel*steps - meanStep*levels
		squares += meanLevel*meanLevel*weights - 2*meanLevel*levels
	}
	return products, max(squares, 0)
}

// removeSlit takes the gains out of the sums, and out of the lines' means.
func (s *Sums) removeSlit(gains []float32, centres linalg.Matrix) {
	divide := func(means linalg.Matrix) {
		for band, dark := range s.basis.Dark {
			for line, gain := range gains {
				means.Row(band)[line] = (means.Row(band)[line]-dark)/gain + dark
			}
		}
	}
	divide(centres)
	for _, part := range s.parts {
		divide(part.values)
		for line := range len(gains) - 1 {
			middle := (gains[line] + gains[line+1]) / 2
			step := (gains[line+1] - gains[line]) / middle
			for k := range part.steps.Rows {
				part.steps.Row(k)[line] = (part.steps.Row(k)[line] - step*part.levels.Row(k)[line]) / middle
			}
		}
	}
}
