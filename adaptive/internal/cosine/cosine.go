// Package cosine denoises each map by itself, in a sliding discrete cosine transform (DCT).
//
// It is two-step DCT denoising. In overlapping 8x8 blocks, the first step keeps the coefficients c that
// pass 2.7 σ (hard thresholding). The second is an empirical Wiener filter, with the first's result g as its guide:
//
//	c * g² / (g² + σ²)
//
// where σ² is the noise's variance in that coefficient. A pixel is the mean of the blocks that cover it,
// weighted by how little noise each keeps. The guide needs only a quarter as many blocks as the result,
// and so do the maps after the 16 strongest.
package cosine

import (
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// slabRows is how many rows of the maps one job filters.
const slabRows = 64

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
	sets := out.Depth / kernel.BlockMaps
	team.Each(work.Pieces(out.Rows, slabRows)*sets, func(s *work.Scratch, job int) {
		top := job / sets * slabRows
		rows := min(slabRows, out.Rows-top)
		slab := func(m maps.Maps) linalg.Matrix { return m.Padded.Block(top, 0, maps.PaddedSide(rows), m.Padded.Cols) }
		f := kernel.BlockFilter{
			Out:     out.Padded.Block(top+maps.Border, maps.Border*out.Depth, rows, out.Columns*out.Depth),
			Noisy:   slab(noisy),
			Depth:   out.Depth,
			First:   job % sets * kernel.BlockMaps,
			Step:    kernel.CoarseStep,
			Noise:   variances,
			Scratch: s.Patches.Matrix(out.Columns, kernel.BlockScratch).Data,
		}
		if guide != nil {
			f.Pilot = slab(*guide)
		}
		if guide != nil && f.First == 0 {
			f.Step = kernel.FineStep
		}
		kernel.FilterBlocks(&f)
	})
	return out
}
