package uncertainty

import (
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// A Wiener filter leaves in a coefficient with the noise n and the signal d the error n·d²/(d² + n). The denoised map
// stands for the signal, and its coefficients are those of the undecimated Haar transform around each pixel.
// So the error is nearly the whole noise at an edge, and little in a flat area.
//
// If that error averages p, and the filter removed the variance r, Stein's unbiased risk estimate is r - 1 + 2p.
// What that has beyond p is signal that was removed, and is added everywhere.

// haarLevels reach 8 pixels, as the cosine blocks do. Whatever is broader keeps all its noise.
const haarLevels = 3

// haarNoise is the noise's variance in each level's three details, and in what is broader. The patterns have unit length.
type haarNoise struct {
	details [haarLevels][3]float32
	broad   float32
}

func newHaarNoise(correlation maps.Correlation) (h haarNoise) {
	noise := maps.Noise{Correlation: correlation, Deviation: 1}
	for level := range haarLevels {
		side := 2 << level
		flat, step := make([]float32, side), make([]float32, side)
		for i := range side {
			flat[i], step[i] = 1, float32(1-2*(2*i/side))
		}
		area := float32(side * side)
		h.details[level] = [3]float32{noise.Variance(step, flat) / area, noise.Variance(flat, step) / area, noise.Variance(step, step) / area}
		h.broad = noise.Variance(flat, flat) / (area * area)
	}
	return h
}

// OfMaps returns the variance of each denoised map's error, at each pixel. `removed` is what the filters took out,
// and lends the result its memory.
func OfMaps(team work.Team, removed, denoised maps.Maps, voids mask.Voids, correlation maps.Correlation) (variances maps.Maps) {
	taken := meanOver(team, removed, voids, addSquares)
	variances = removed
	noise := newHaarNoise(correlation)
	denoised.MirrorBorder()
	team.Each(work.Pieces(variances.Rows, slabRows), func(s *work.Scratch, slab int) {
		top := slab * slabRows
		wienerErrors(s, variances, denoised, top, min(slabRows, variances.Rows-top), noise)
	})
	lost := meanOver(team, variances, voids, kernel.Add)
	for k, left := range lost {
		lost[k] = max(0, taken[k]-1+left) + noise.broad
	}
	team.Each(variances.Rows, func(_ *work.Scratch, row int) {
		kernel.Add(variances.Row(row), work.Repeated(variances.Columns, lost))
	})
	return variances
}

func addSquares(sums, pixels linalg.Matrix) {
	total := sums.Row(0)
	for x := range pixels.Rows {
		for k, v := range pixels.Row(x) {
			total[k] += v * v
		}
	}
}

// meanOver averages what `add` makes of the pixels that are not void. It sets the others to zero.
func meanOver(team work.Team, m maps.Maps, voids mask.Voids, add func(sums, pixels linalg.Matrix)) []float32 {
	rows := linalg.New(m.Rows, m.Depth)
	team.Each(m.Rows, func(_ *work.Scratch, row int) {
		voids.Clear(row, m.Row(row))
		add(work.Repeated(m.Columns, rows.Row(row)), m.Row(row))
	})
	means := linalg.New(1, m.Depth)
	kernel.Add(work.Repeated(m.Rows, means.Data), rows)
	kernel.Combine(means, 1/float32(max(voids.Others(), 1)), means, 0, means)
	return means.Data
}

// slabRows keeps a slab's transform in cache.
const slabRows = 16

// wienerErrors fills some rows of `to`, a block of maps at a time. A pixel has the mean of the four sets of
// coefficients that are centred on its corners.
func wienerErrors(s *work.Scratch, to, denoised maps.Maps, top, rows int, noise haarNoise) {
	const reach, depth = 1 << (haarLevels - 1), kernel.BlockMaps
	width := (to.Columns + 2*reach) * depth
	for first := 0; first < to.Count; first += depth {
		sums := s.Patches.Matrix(rows+2*reach, width)
		for y := range sums.Rows {
			pixels := denoised.Run(top+y-reach, -reach, to.Columns+2*reach)
			from := pixels.Block(0, first, pixels.Rows, depth)
			kernel.Combine(linalg.Dense(pixels.Rows, depth, sums.Row(y)), 1, from, 0, from)
		}
		corners := s.General.Zeros(rows+1, (to.Columns+1)*depth)
		for level, variances := range noise.details {
			apart := 1 << level
			// The patterns are centred on the corners.
			under := func(down, across int) linalg.Matrix {
				return sums.Block(reach-apart+down, (reach-apart+across)*depth, corners.Rows, corners.Cols)
			}
			quarters := [4]linalg.Matrix{under(0, 0), under(0, apart), under(apart, 0), under(apart, apart)}
			kernel.AddHaarErrors(corners, quarters, variances, 1/float32(4*apart*apart))
			sums = broaden(sums, apart, apart*depth)
		}
		for y := range rows {
			pairs := corners.Block(y, 0, 1, corners.Cols)
			kernel.Add(pairs, corners.Block(y+1, 0, 1, corners.Cols))
			left, right := linalg.Dense(to.Columns, depth, pairs.Data), linalg.Dense(to.Columns, depth, pairs.Data[depth:])
			kernel.Combine(to.Row(top+y).Block(0, first, to.Columns, depth), 0.25, left, 0.25, right)
		}
	}
}

// broaden turns sums over squares into those over squares of twice the side, in place. Their noise stays the same.
func broaden(sums linalg.Matrix, down, across int) linalg.Matrix {
	tall := sums.Top(sums.Rows - down)
	kernel.Add(tall, sums.Block(down, 0, tall.Rows, tall.Cols))
	wide := tall.Block(0, 0, tall.Rows, tall.Cols-across)
	kernel.Combine(wide, 0.5, wide, 0.5, tall.Block(0, across, wide.Rows, wide.Cols))
	return wide
}
