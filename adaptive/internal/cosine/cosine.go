// Package cosine denoises each map by itself, in a sliding discrete cosine transform (DCT).
//
// It is two-step DCT denoising. In overlapping 8x8 blocks, the first step keeps the coefficients c that
// pass 2.7 σ (hard thresholding). The second is an empirical Wiener filter, with the first's result g as its guide:
//
//	c * g² / (g² + σ²)
//
// where σ² is the noise's variance in that coefficient. A pixel is the mean of the blocks that cover it,
// weighted by how little noise each keeps.
package cosine

import (
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// SlabRows is how many rows of the maps one job filters.
const SlabRows = 64

type blockVariances = [kernel.BlockSize * kernel.BlockSize]float32

var blockCosines = kernel.CosineBasis(kernel.BlockSize)

// Filter returns the denoised maps, in `result`. It fills the voids and the border of the noisy ones.
func Filter(team work.Team, noisy maps.Maps, voids mask.Voids, noise maps.Noise, result, spare *work.Buffer) maps.Maps {
	var variances blockVariances
	for i := range variances {
		variances[i] = noise.Variance(blockCosines.Row(i/kernel.BlockSize), blockCosines.Row(i%kernel.BlockSize))
	}
	noisy.FillVoids(voids)
	noisy.MirrorBorder()
	thresholded := filterSlabs(team, noisy, nil, &variances, spare)
	thresholded.MirrorBorder()
	return filterSlabs(team, noisy, &thresholded, &variances, result)
}

// filterSlabs is the Wiener step, or with no guide the thresholding.
func filterSlabs(team work.Team, noisy maps.Maps, guide *maps.Maps, variances *blockVariances, memory *work.Buffer) maps.Maps {
	out := maps.Like(noisy, memory)
	width := out.Padded.Cols
	strip := func(m linalg.Matrix, row int) linalg.Matrix { return m.Block(row, 0, kernel.BlockSize, width) }
	team.Each(work.Pieces(out.Rows, SlabRows), func(s *work.Scratch, slab int) {
		first := slab * SlabRows
		count := min(SlabRows, out.Rows-first)
		height := maps.PaddedSide(count)
		both := s.Patches.Zeros(2*height, width)
		sums := both.Top(height)
		weights := both.Block(height, 0, height, width)
		for top := 0; top+kernel.BlockSize <= height; top += kernel.BlockStep {
			var guideStrip linalg.Matrix
			if guide != nil {
				guideStrip = strip(guide.Padded, first+top)
			}
			kernel.FilterBlocks(strip(sums, top), strip(weights, top), strip(noisy.Padded, first+top), guideStrip, out.Depth, variances)
		}
		inside := func(m linalg.Matrix, row int) []float32 { return m.Row(maps.Border + row)[maps.Border*out.Depth:] }
		for row := range count {
			divide(out.Row(first+row).Data, inside(sums, row), inside(weights, row))
		}
	})
	return out
}

func divide(out, sums, weights []float32) {
	sums = sums[:len(out)]
	weights = weights[:len(out)]
	for i := range out {
		out[i] = sums[i] / weights[i]
	}
}
