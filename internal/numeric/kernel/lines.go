package kernel

import "hsiclean/cube"

// These kernels serve the detectors' model. A matrix has one row a band, and one column a line.

// Faults are those of the lines under a row. The drift lies some share of the way from Drift to Later.
type Faults struct{ Gains, Offsets, Drift, Later Matrix }

// Correct sets row = (row - offsets) / gains - drift. Onward has that share for each sample.
func Correct(row Matrix, f Faults, onward []float32) {
	if active != portable {
		correctVector(row, f, onward)
		return
	}
	correctEvery(row, f, onward, 1)
}

// CorrectAlong is Correct for a row that runs along one line, so that the faults have one column.
func CorrectAlong(row Matrix, f Faults, onward []float32) {
	if active != portable {
		correctAlongVector(row, f, onward)
		return
	}
	correctEvery(row, f, onward, 0)
}

func correctEvery(row Matrix, f Faults, onward []float32, step int) {
	for b := range row.Rows {
		line, gains, offsets, drift, later := row.Row(b), f.Gains.Row(b), f.Offsets.Row(b), f.Drift.Row(b), f.Later.Row(b)
		for x, v := range line {
			at := x * step
			line[x] = (v-offsets[at])/gains[at] - (drift[at] + onward[x]*(later[at]-drift[at]))
		}
	}
}

// Calibrate moves each sample of a line some share of the way to (sample - offset) / gain.
// It leaves NaN, and the two pinned values, exactly as they are.
func Calibrate(line, gains, offsets []float32, share float32, pinned [2]float32) {
	if active != portable {
		calibrateVector(line, gains, offsets, share, pinned)
		return
	}
	for x, v := range line {
		if !cube.Missing(v) && v != pinned[0] && v != pinned[1] {
			line[x] = v + share*((v-offsets[x])/gains[x]-v)
		}
	}
}

// AddWeighted adds x to `to`, with a weight for each column.
func AddWeighted(to, x Matrix, weights []float32) {
	if active != portable {
		addWeightedVector(to, x, weights)
		return
	}
	for b := range to.Rows {
		sums := to.Row(b)
		for i, v := range x.Row(b) {
			sums[i] += weights[i] * v
		}
	}
}

// AddSlopes adds to the sums that regress a misfit, row - means - model, on the model, with a weight for each column.
func AddSlopes(products, squares, row, means, model Matrix, weights []float32) {
	if active != portable {
		addSlopesVector(products, squares, row, means, model, weights)
		return
	}
	for b := range row.Rows {
		product, square, line, mean := products.Row(b), squares.Row(b), row.Row(b), means.Row(b)
		for i, v := range model.Row(b) {
			product[i] += weights[i] * v * (line[i] - mean[i] - v)
			square[i] += weights[i] * v * v
		}
	}
}

// StepNoise is the variance that unit noise gives the step from one pixel to the next.
const StepNoise = 2

// StepTerms describe one component of the scene. The layout is that of `step_terms` in kernels.h.
type StepTerms struct {
	// Dark is where its levels count from, and Texture the scene's variance in a step of unit roughness.
	Dark, Texture float32
	// Roughening is what a squared misfit adds to the roughness.
	Roughening float32
}

// Steps is one image row for AddSteps. Components has a column for each pixel, and the rest one for each pair of neighbours.
type Steps struct {
	Components     Matrix
	Terms          []StepTerms
	Prior          []float32
	LeastRoughness float32
	// A step is expected to be offset + gain·level.
	Offsets Matrix
	Gains   []float32
	// With d the step, u the level and w the weight, these gather w, wd and wu, and over all components wu² and wud.
	Weights, Steps, Levels   Matrix
	LevelSquares, LevelSteps []float32
}

// AddSteps adds each step with the weight prior / (StepNoise + roughness²·texture).
func AddSteps(s *Steps) {
	if active != portable {
		addStepsVector(s)
		return
	}
	for x := range s.Weights.Cols {
		pair := func(k int) (step, level float32) {
			values := s.Components.Row(k)
			return values[x+1] - values[x], (values[x]+values[x+1])/2 - s.Terms[k].Dark
		}
		roughness := s.LeastRoughness
		for k := range s.Components.Rows {
			step, level := pair(k)
			misfit := step - s.Offsets.Row(k)[x] - s.Gains[x]*level
			roughness += misfit * misfit * s.Terms[k].Roughening
		}
		for k := range s.Components.Rows {
			step, level := pair(k)
			weight := s.Prior[x] / (StepNoise + roughness*roughness*s.Terms[k].Texture)
			s.Weights.Row(k)[x] += weight
			s.Steps.Row(k)[x] += weight * step
			s.Levels.Row(k)[x] += weight * level
			s.LevelSquares[x] += weight * level * level
			s.LevelSteps[x] += weight * level * step
		}
	}
}

// NoWeight keeps the mean of an empty line finite.
const NoWeight = 1e-6

// FoldLines takes weighted sums of scores along lines, with a row for each stretch, and moves the offsets that
// they were measured from into them. The three rows of totals receive each line's mean, its weight, and how
// much more its stretches' own means would explain, in squared scores.
func FoldLines(totals, sums, weights, offsets Matrix, precision float32) {
	if active != portable {
		foldLinesVector(totals, sums, weights, offsets, precision)
		return
	}
	for line := range sums.Cols {
		var whole, allWeight, apart float32 = 0, NoWeight, 0
		for i := range sums.Rows {
			weight := weights.Row(i)[line]
			sum := sums.Row(i)[line] + offsets.Row(i)[line]*precision*weight
			sums.Row(i)[line], offsets.Row(i)[line] = sum, 0
			whole += sum
			allWeight += weight
			apart += sum * sum / (weight + NoWeight)
		}
		totals.Row(0)[line] = whole / allWeight
		totals.Row(1)[line] = allWeight
		totals.Row(2)[line] = apart - whole*whole/allWeight
	}
}
