package restore

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// A small absorption may be too faint to stand out in any one pixel. So the removed scores are also summed over
// 3x3 pixels, and along the bands by kernel.FeatureTaps. With z that sum over its usual size in the band,
// the patch gets back the share 1 - (5/z)⁴, in that band and those beside it.

const (
	patchSide = 3
	// patchScore also tells an outlier, which is no part of a faint feature.
	patchScore = 5
)

// patchSums returns those around each sample of a row, in s.Model. It uses s.General. An outlier counts as leastShared.
func patchSums(s *work.Scratch, scores *cube.Cube, row int) linalg.Matrix {
	scratch := s.General.Zeros(kernel.PatchSumsRows+1, scores.Columns+1)
	var rows [patchSide]linalg.Matrix
	for i := range rows {
		rows[i] = work.Repeated(scores.Bands, scratch.Row(kernel.PatchSumsRows)[:scores.Columns])
		if y := row + i - 1; y >= 0 && y < scores.Rows {
			rows[i] = work.Row(scores, y)
		}
	}
	sums := s.Model.Matrix(scores.Bands, scores.Columns)
	kernel.PatchSums(sums, rows, leastShared, scratch.Data)
	return sums
}

// usualSquares returns each band's mean square in the median of a few rows, or the least that is given.
// Noise that bands or pixels share makes it larger than white noise would.
func usualSquares(team work.Team, rows int, least []float32, values func(s *work.Scratch, row int) linalg.Matrix) []float32 {
	const spots = 8
	squares := linalg.New(spots, len(least))
	team.Each(spots, func(s *work.Scratch, spot int) {
		own, out := values(s, work.Spot(spot, spots, rows)), squares.Block(spot, 0, 1, len(least))
		kernel.Dots(out.Data, own, own)
		kernel.Combine(out, 1/float32(own.Cols), out, 0, out)
	})
	usual := slices.Clone(least)
	for band := range usual {
		var measured [spots]float32
		for spot := range measured {
			measured[spot] = squares.Row(spot)[band]
		}
		usual[band] = max(usual[band], stat.Median(measured[:]))
	}
	return usual
}

// patch is centred on a sample of some row.
type patch struct {
	band, column int
	share        float32
}

// returnPatches takes what was removed from each sample as a score.
func returnPatches(team work.Team, result, removed *cube.Cube, params []kernel.Band, strength float64) {
	_, white := smoothingMatrix(params)
	for band := range white {
		white[band] *= patchSide * patchSide
	}
	sumsOf := func(s *work.Scratch, row int) linalg.Matrix { return patchSums(s, removed, row) }
	var limits []kernel.Range
	for _, variance := range usualSquares(team, removed.Rows, white, sumsOf) {
		limit := float32(patchScore * max(strength, 1) * math.Sqrt(float64(variance)))
		limits = append(limits, kernel.Range{Low: -limit, High: limit})
	}
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := work.ChunkRows(result.Rows, chunk)
		shares := s.Patches.Zeros(result.Bands, result.Columns)
		var recent [patchSide][]patch
		for row := from - 1; row <= to && from < to; row++ {
			recent = [patchSide][]patch{recent[1], recent[2]}
			if row >= 0 && row < result.Rows {
				recent[2] = findPatches(s, sumsOf(s, row), limits)
			}
			if row > from {
				givePatches(work.Row(result, row-1), work.Row(removed, row-1), shares, slices.Concat(recent[:]...), params)
			}
		}
	})
}

func findPatches(s *work.Scratch, sums linalg.Matrix, limits []kernel.Range) (patches []patch) {
	for band, x := range s.General.Select(sums, limits, false) {
		ratio := limits[band].High / sums.Row(band)[x]
		patches = append(patches, patch{band, x, 1 - ratio*ratio*ratio*ratio})
	}
	return patches
}

// givePatches gives each sample of a row the largest share of the patches that cover it. Given is zero before and after.
func givePatches(result, removed, given linalg.Matrix, patches []patch, params []kernel.Band) {
	eachSample := func(visit func(p patch, band, x int)) {
		for _, p := range patches {
			for band := max(0, p.band-1); band <= min(p.band+1, result.Rows-1); band++ {
				for x := max(0, p.column-1); x <= min(p.column+1, result.Cols-1); x++ {
					visit(p, band, x)
				}
			}
		}
	}
	eachSample(func(p patch, band, x int) { given.Row(band)[x] = max(given.Row(band)[x], p.share) })
	eachSample(func(_ patch, band, x int) {
		if score := removed.Row(band)[x]; score*score < patchScore*patchScore {
			result.Row(band)[x] += given.Row(band)[x] * score / (params[band].Precision * params[band].Gain)
		}
		given.Row(band)[x] = 0
	})
}
