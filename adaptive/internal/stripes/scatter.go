package stripes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Where every detector is a little off, a part of the offsets happens to look like the scene's spectra.
// No comparison of bands can find that part, but it shows in the maps as faint stripes of a known variance.

// measureScatter sets each band's scatter, from differences across both lines and bands, in which the
// scene cancels. Where there is any, it returns the part of the means that the model's spectra
// explain: taking that for stripes would keep it from the model for good.
func (s *Offsets) measureScatter(team work.Team, model subspace.Model, means linalg.Matrix, profiles []profile) (inModel linalg.Matrix) {
	bands, lines := means.Rows, means.Cols
	pairs, clipped := make([]float32, bands), linalg.New(bands, lines)
	team.Each(bands-1, func(w *work.Scratch, band int) {
		own, next, weights := means.Row(band), means.Row(band+1), profiles[band].total
		scores, chance := w.General.Matrix(1, lines).Data[:0], float32(0)
		for line := 2; line < lines; line++ {
			if min(weights[line], weights[line-2]) >= shortestLine/2 {
				twist := own[line] - own[line-2] - next[line] + next[line-2]
				scores, chance = append(scores, max(twist, -twist)/2), chance+1/weights[line]
			}
		}
		// A quartile, so that a few strong stripes do not count; 0.319 is that of a Gaussian's size.
		if spread := stat.Quantile(scores, 0.25) / 0.319; len(scores) >= shortestLine {
			pairs[band] = spread*spread - scatterMargin*chance/float32(len(scores))
		}
	})
	dense := false
	for band := range bands {
		near := slices.Clone(pairs[max(0, band-4):min(bands-1, band+4)])
		s.scatter[band] = max(0, stat.Median(near))
		dense = dense || s.scatter[band] > 0
	}
	inModel = linalg.New(bands, lines)
	if !dense {
		return inModel
	}
	team.Each(bands, func(_ *work.Scratch, band int) {
		for line, v := range means.Row(band) {
			limit := stripeScore * float32(math.Sqrt(float64(s.scatter[band]+1/max(profiles[band].total[line], 1))))
			clipped.Row(band)[line] = max(-limit, min(limit, v))
		}
	})
	vectors, amounts := linalg.Narrow(model.Rank, bands, model.Vectors), linalg.New(model.Rank, lines)
	kernel.Mul(amounts, linalg.AsIs, vectors, clipped)
	kernel.Mul(inModel, linalg.Transposed, vectors, amounts)
	return inModel
}

// DropLeaked estimates the stripes in the maps from the steps between neighbouring lines, and moves them
// from the maps to the offsets.
func (s *Offsets) DropLeaked(team work.Team, m maps.Maps, voids mask.Voids, model subspace.Model) {
	rank := model.Rank
	if m.Columns < 8 || m.Rows < shortestLine || !slices.ContainsFunc(s.scatter, func(v float32) bool { return v > 0 }) {
		return
	}
	steps, squares, weights := s.sumSteps(team, m, voids)
	leaks := linalg.New(s.count, m.Depth)
	team.Each(rank, func(_ *work.Scratch, k int) {
		var variance float64
		for b, v := range model.Vectors[k*s.bands:][:s.bands] {
			variance += v * v * float64(s.scatter[b])
		}
		means, trusts := make([]float64, s.count), make([]float64, s.count)
		for line := range means {
			sum, square := float64(weights.Row(line)[0]), float64(weights.Row(line)[1])
			if sum*sum < 4*square || sum == 0 {
				continue
			}
			means[line] = float64(steps.Row(line)[k]) / sum
			spread := max(float64(squares.Row(line)[k])/sum-means[line]*means[line], 1)
			// A step too large for the detectors is an edge in the scene.
			if doubt := spread * square / (sum * sum); means[line]*means[line] < 12*(2*variance+doubt) {
				trusts[line] = variance / doubt
			}
		}
		for line, v := range integrateSteps(means, trusts) {
			leaks.Row(line)[k] = float32(v)
		}
	})
	team.Each(m.Rows, func(_ *work.Scratch, row int) {
		shift, _ := s.shift(row)
		kernel.Combine(m.Row(row), 1, m.Row(row), -1, leaks.Block(s.first-shift, 0, m.Columns, m.Depth))
	})
	planar := linalg.New(rank, s.count)
	kernel.Transpose(planar, leaks.Block(0, 0, s.count, rank))
	team.Each(work.Chunks*s.phases, func(_ *work.Scratch, i int) {
		kernel.MulAdd(s.offsets.Block(i*s.bands, 0, s.bands, s.count), linalg.AsIs, model.Synthesis.Block(0, 0, s.bands, rank), planar)
	})
}

// sumSteps sums each map's step from every line to the next, and its square, with the scene's edges
// discounted. Weights holds the sum of the weights, and of their squares.
func (s *Offsets) sumSteps(team work.Team, m maps.Maps, voids mask.Voids) (steps, squares, weights linalg.Matrix) {
	var parts [work.Chunks]linalg.Matrix
	team.Each(work.Chunks, func(w *work.Scratch, chunk int) {
		parts[chunk] = linalg.New(s.count, 2*m.Depth+2)
		from, to := work.ChunkRows(m.Rows, chunk)
		for row := from; row < to; row++ {
			shift, _ := s.shift(row)
			rowSteps, rowWeights := s.stepsAcross(w, m, voids, row, 1, nil)
			for column, weight := range rowWeights {
				sums := parts[chunk].Row(s.first - shift + column)
				for k, v := range rowSteps.Row(column) {
					sums[k] += weight * v
					sums[m.Depth+k] += weight * v * v
				}
				sums[2*m.Depth] += weight
				sums[2*m.Depth+1] += weight * weight
			}
		}
	})
	for _, part := range parts[1:] {
		kernel.Add(parts[0], part)
	}
	return parts[0].Block(0, 0, s.count, m.Depth), parts[0].Block(0, m.Depth, s.count, m.Depth), parts[0].Block(0, 2*m.Depth, s.count, 2)
}

// stepsAcross returns the change in the noisy maps from each pixel to the one `lag` columns on, and a
// weight that is small where the two strongest maps show an edge, and zero at a void. Given the
// lines' means, it takes what they explain for no edge: discounting that would bias strong stripes.
func (s *Offsets) stepsAcross(w *work.Scratch, m maps.Maps, voids mask.Voids, row, lag int, lineMeans *mat.Dense) (steps linalg.Matrix, weights []float32) {
	steps, weights = w.General.Matrix(m.Columns-lag, m.Depth), make([]float32, m.Columns-lag)
	kernel.Combine(steps, 1, m.Run(row, lag, steps.Rows), -1, m.Run(row, 0, steps.Rows))
	shift, _ := s.shift(row)
	first := s.first - shift
	void, sizes := voids[row*m.Columns:], make([]float32, 0, steps.Rows)
	for i := range weights {
		v := steps.Row(i)
		if weights[i] = float32(math.Inf(1)); !void[i] && !void[i+lag] {
			weights[i] = 0
			for k := range min(2, m.Count) {
				edge := v[k]
				if lineMeans != nil {
					edge -= float32(lineMeans.At(first+i+lag, k) - lineMeans.At(first+i, k))
				}
				weights[i] += edge * edge
			}
			sizes = append(sizes, weights[i])
		}
	}
	usual := stat.Quantile(sizes, 0.25) + 4 // noise alone gives 4
	for i, size := range weights {
		weights[i] = usual / (usual + size)
	}
	return steps, weights
}

// integrateSteps minimises Σ x[i]² + Σ trust[i] (x[i+1] - x[i] - step[i])², a tridiagonal system.
func integrateSteps(steps, trusts []float64) []float64 {
	n := len(steps)
	x, carry := make([]float64, n), make([]float64, n)
	for i := range n {
		diagonal, right := 1+trusts[i], -trusts[i]*steps[i]
		if i > 0 {
			diagonal, right = diagonal+trusts[i-1]*(1-carry[i-1]), right+trusts[i-1]*(steps[i-1]+x[i-1])
		}
		x[i], carry[i] = right/diagonal, trusts[i]/diagonal
	}
	for i := n - 2; i >= 0; i-- {
		x[i] += carry[i] * x[i+1]
	}
	return x
}
