package detectors

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	gonumstat "gonum.org/v1/gonum/stat"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// findSparse returns the offsets of the few detectors that stand out from the others of their band, and from
// the bands beside them. Left in the steps, they would pass for a small error of all detectors.
func (s *Sums) findSparse(centres linalg.Matrix, l layout, threads int) linalg.Matrix {
	const rounds, leastScore, leastLead = 2, 3.5, 3
	bands, rank := s.basis.bands(), s.basis.sceneRank()
	sparse, misfit, inside := linalg.New(bands, s.count()), linalg.New(bands, s.count()), linalg.New(rank, s.count())
	noise := make([]float32, bands)
	for band := range noise {
		noise[band] = float32(s.basis.noise(band))
	}
	for range rounds {
		// The scene is fitted to the means less the offsets so far, and the misfit then includes those.
		kernel.Combine(misfit, 1, centres, -1, sparse)
		kernel.Mul(inside, linalg.AsIs, s.basis.Analysis.Top(rank), misfit)
		kernel.Mul(misfit, linalg.AsIs, s.basis.Synthesis.Block(0, 0, bands, rank), inside)
		kernel.Combine(misfit, 1, centres, -1, misfit)
		usualOfLine := medianSizes(misfit, noise, threads)
		parallel.For(threads, bands, func(_, band int) {
			own := sparse.Row(band)
			for line := range own {
				own[line] = misfit.Row(band)[line] - kernel.MedianOfFiveRows(misfit, band, line)
			}
			sizes := atSound(l, misfit.Row(band))
			usual := stat.Median(sizes)
			for i, v := range sizes {
				sizes[i] = max(v-usual, usual-v)
			}
			spread := stat.MADToSigma * stat.Median(sizes)
			for line, v := range own {
				whole := float64(misfit.Row(band)[line]) - usual
				// A road misfits in most bands.
				isOwn := stat.Ramp(math.Abs(float64(v/(usualOfLine[line]*noise[band]))), leastLead-1, leastLead+1)
				size := math.Sqrt(min(float64(v*v), whole*whole) * min(l.pixels[line], 1))
				own[line] = float32(whole * isOwn * stat.Ramp(size/spread, leastScore-1, leastScore+1))
			}
		})
	}
	return sparse
}

// medianSizes returns the median magnitude in each column, with each row in its own unit.
func medianSizes(m linalg.Matrix, units []float32, threads int) []float32 {
	columns := linalg.New(m.Cols, m.Rows)
	kernel.Transpose(columns, m)
	medians := make([]float32, m.Cols)
	parallel.For(threads, m.Cols, func(_, i int) {
		sizes := columns.Row(i)
		for k, v := range sizes {
			sizes[k] = max(v, -v) / units[k]
		}
		medians[i] = stat.Median(sizes)
	})
	return medians
}

// removeFromSteps takes some offsets out of the components' steps.
func (s *Sums) removeFromSteps(steps, offsets linalg.Matrix) {
	components := linalg.New(steps.Rows, steps.Cols)
	kernel.Mul(components, linalg.AsIs, s.basis.Analysis, offsets)
	lower := steps.Block(0, 0, steps.Rows, steps.Cols-1)
	kernel.Combine(lower, 1, lower, 1, components.Block(0, 0, lower.Rows, lower.Cols))
	kernel.Combine(lower, 1, lower, -1, components.Block(0, 1, lower.Rows, lower.Cols))
}

// levelSparse shifts the offsets of a band in which most lines are sound, so that those get none. The filter
// takes the offsets to have no broad part, and so spreads that of the faulty lines over their neighbours.
// Offsets that bands share are left, because a shift in each band by itself would roughen their spectrum.
func levelSparse(offsets linalg.Matrix, l layout, threads int) {
	const reach = 5
	sound := make([][]float64, offsets.Rows)
	for band := range sound {
		sound[band] = atSound(l, offsets.Row(band))
	}
	parallel.For(threads, offsets.Rows, func(_, band int) {
		likeness := func(step int) float64 {
			return gonumstat.Correlation(sound[band], sound[work.Mirrored(band+step, len(sound))], nil)
		}
		isOwn := 1 - max(stat.Ramp(likeness(-1), 0.5, 0.8), stat.Ramp(likeness(1), 0.5, 0.8))
		if isOwn == 0 {
			return
		}
		own := offsets.Row(band)
		levels := stat.RunningMedian(own, reach)
		shifted := floats.SubTo(make([]float64, len(l.sound)), sound[band], atSound(l, levels))
		// The usual line has all of the variance if the offsets are dense, and none if they are sparse.
		usualShare := stat.RobustVariance(slices.Clone(shifted)) / (meanSquare(shifted) + tiny)
		sparseness := float32(isOwn * (1 - stat.Ramp(usualShare, 0.2, 0.5)))
		for line, level := range levels {
			own[line] -= sparseness * level
		}
	})
}
