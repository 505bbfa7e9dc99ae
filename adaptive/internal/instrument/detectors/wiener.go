package detectors

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// All stretches agree on a feature that runs along the lines, so their disagreement misses it. Up to alignedShare
	// of the scene's texture may do so, and is no evidence of stripes; on average usuallyAligned of that does.
	alignedShare, usuallyAligned = 0.02, 0.1
	// A line under this length may lie in a single field, so there the share grows.
	fieldLength = 80
	// Robust weights draw each stretch towards the step of its whole line, so their disagreement understates its error.
	understated = 3.5
	// mostSteps bounds those that a covariance is measured on.
	mostSteps = 1024
	// An edge along the lines has this many times the usual squared step in the scene's strongest components.
	edgeRatio, edgeComponents = 7, 3
	// At such an edge a step of this many deviations is the scene's.
	edgeScore = 3
)

// filter returns the stripes in each of some profiles of steps, which share one covariance, or nil if they have none.
// All are components by lines. It adds the variance of their errors to each band's `left`.
func (s *Sums) filter(profiles []linalg.Matrix, errors stepErrors, l layout, left []sensor.Variance, threads int) []linalg.Matrix {
	if len(profiles) == 0 || len(l.sound) < fewestLines-1 {
		return nil
	}
	errors = withScene(errors, profiles, s.texture, s.pixels/float64(len(l.sound)), l)
	edges := make([][]float64, len(profiles))
	for i, steps := range profiles {
		edges[i] = edgeSizes(steps, s.texture, l)
	}
	scale := func(k int) float64 { return 1 / math.Sqrt(errors[k].total) }
	covariance := measureSpread(sampleSteps(profiles, edges, scale, l), linalg.ScaleRows(linalg.Widened(s.basis.Analysis), scale), s.Resampled)
	if covariance == nil {
		return nil
	}

	// In these directions the stripes and the errors are both uncorrelated, so each is filtered alone.
	variances, directions := linalg.Principal(covariance, len(errors))
	count := slices.IndexFunc(append(variances, 0), func(variance float64) bool { return variance < 0.01 })
	if count == 0 {
		return nil
	}
	kept := directions.Slice(0, count, 0, len(errors))
	forward := linalg.Rounded(linalg.ScaleRows(kept.T(), scale))
	back := linalg.Rounded(linalg.ScaleRows(kept.T(), func(k int) float64 { return 1 / scale(k) }))
	estimates, strength := make([]linalg.Matrix, len(profiles)), 0.0
	posteriors := make([]float64, count)
	for i, steps := range profiles {
		mixed := linalg.New(count, steps.Cols)
		kernel.Mul(mixed, linalg.Transposed, forward, steps)
		parallel.For(threads, count, func(_, j int) {
			prior, stripes := variances[j]/2, mixed.Block(j, 0, 1, mixed.Cols)
			posterior := separate(stripes.Row(0), prior, errors.along(directions.RawRowView(j)), edges[i], l)
			posteriors[j] += posterior
			// Few bands leave no direction free of the scene. An estimate whose error passes its prior is then mostly scene.
			if s.basis.FewBands && posterior > prior {
				kernel.Combine(stripes, float32(prior/posterior), stripes, 0, stripes)
			}
		})
		estimates[i] = linalg.New(steps.Rows, steps.Cols)
		kernel.Mul(estimates[i], linalg.AsIs, back, mixed)
		strength = math.Hypot(strength, l.rootMeanSquare(estimates[i], 0))
	}
	if !(strength > faintest) {
		return nil
	}
	s.addErrors(left, back, variances[:count], posteriors, len(profiles), len(l.sound))
	return estimates
}

// withScene adds to the strong components the errors that no stretch shows.
func withScene(errors stepErrors, profiles []linalg.Matrix, texture []float64, lineLength float64, l layout) stepErrors {
	aligned := alignedShare * math.Pow(max(1, fieldLength/lineLength), 2)
	errors = slices.Clone(errors)
	for k := range texture {
		errors[k].walk *= understated
		errors[k].total += aligned * texture[k]
		errors[k].walk += usuallyAligned * aligned * texture[k]
		for _, steps := range profiles {
			errors[k].allowFor(steps.Row(k), l)
		}
	}
	return errors
}

// allowFor widens the error where a profile keeps growing with distance, as stripes do not.
func (e *stepError) allowFor(steps []float32, l layout) {
	const far, clearGrowth = 12, 1.8
	walk := (l.variogram(steps, far) - clearGrowth*l.variogram(steps, shortLag)) / far
	e.walk = max(e.walk, walk)
	e.total = max(e.total, walk)
}

// along returns the error of a mix of components, each scaled to unit error.
func (e stepErrors) along(direction []float64) (mixed stepError) {
	for k, v := range direction {
		mixed.white += v * v * e[k].white / e[k].total
		mixed.walk += v * v * e[k].walk / e[k].total
	}
	mixed.total = 1
	return mixed
}

// edgeSizes is above 1 at the steps that are edges of the scene.
func edgeSizes(steps linalg.Matrix, texture []float64, l layout) []float64 {
	order := make([]int, len(texture))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(texture[b], texture[a]) })
	sizes := make([]float64, steps.Cols)
	for _, k := range order[:edgeComponents] {
		usual := stat.RobustVariance(atSound(l, steps.Row(k))) + tiny
		for line, step := range steps.Row(k) {
			sizes[line] += float64(step*step) / usual / (edgeRatio * edgeComponents)
		}
	}
	return sizes
}

// sampleSteps lists the sound steps, scaled to unit error, with those at edges scaled down.
func sampleSteps(profiles []linalg.Matrix, edges [][]float64, scale func(component int) float64, l layout) *mat.Dense {
	// Runs of steps are kept whole, because evenness needs their frequencies.
	const run = 128
	sound, runs := l.sound, mostSteps/run/len(profiles)
	if len(sound) > runs*run {
		sound = nil
		for i := range runs {
			sound = append(sound, l.sound[i*(len(l.sound)-run)/max(runs-1, 1):][:run]...)
		}
	}
	sample := mat.NewDense(profiles[0].Rows, len(profiles)*len(sound), nil)
	for i, steps := range profiles {
		for k := range steps.Rows {
			out, by := sample.RawRowView(k)[i*len(sound):], scale(k)
			for j, line := range sound {
				out[j] = float64(steps.Row(k)[line]) * by / max(1, edges[i][line])
			}
		}
	}
	return sample
}

// separate replaces a profile's steps by its stripes. The profile p is stripes of the given variance, white
// noise and a random walk v, the scene. It minimises Σ (p-v)²/(variance+white) + Σ (Δv)²/walk, a tridiagonal system.
// It returns the posterior variance of a sound line's stripe, on average.
func separate(steps []float32, variance float64, e stepError, edges []float64, l layout) (posterior float64) {
	count := len(steps)
	usual := 2*variance + e.total
	// With u = p - v as the unknown, the profile itself is never summed up.
	precisions, trusts := make([]float64, count), make([]float64, count)
	for line, step := range steps {
		precisions[line] = 1 / (variance + e.white/(l.pixels[line]+1e-6))
		if l.stepWeights[line] == 0 {
			continue
		}
		walk := max(e.walk/l.stepWeights[line], 1e-7*usual)
		square := float64(step * step)
		isEdge := stat.Ramp(edges[line], 0.5, 1.5) * stat.Ramp(math.Sqrt(square/usual), edgeScore, edgeScore+2)
		walk += isEdge * isEdge * square
		trusts[line] = 1 / walk
	}
	u, carry := make([]float64, count), make([]float64, count)
	for i := range count {
		diagonal := precisions[i] + trusts[i]
		right := -trusts[i] * float64(steps[i])
		if i > 0 {
			diagonal += trusts[i-1] * (1 - carry[i-1])
			right += trusts[i-1] * (float64(steps[i-1]) + u[i-1])
		}
		u[i], carry[i] = right/diagonal, trusts[i]/diagonal
	}
	for i := count - 2; i >= 0; i-- {
		u[i] += carry[i] * u[i+1]
	}
	walk := make([]float64, count)
	for i := range count - 1 {
		walk[i] = math.Sqrt(trusts[i]) * (float64(steps[i]) - (u[i+1] - u[i]))
	}
	for line := range steps {
		steps[line] = float32(u[line] * variance * precisions[line])
	}
	return stripeError(variance, precisions, trusts, stat.RobustVariance(atSound(l, walk)), l)
}
