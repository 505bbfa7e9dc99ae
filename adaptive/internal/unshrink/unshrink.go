// Package unshrink gives back the local mean of what the filters removed from the maps. It is Tukey's
// twicing, with a box filter for the second smoother:
//
//	denoised += box(noisy - denoised)
//
// The filters shrink weak maps towards their surroundings, which costs little on average but flattens
// a faint feature that covers an area.
package unshrink

import (
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// radius gives a box whose mean holds under a tenth of the noise.
	radius = 5
	side   = 2*radius + 1
	// The sums down the columns start anew after so many rows, on any number of threads.
	slabRows = 16
)

// Apply corrects the denoised maps in place, and overwrites the noisy ones.
// Nothing counts as removed at the voids, or outside the image.
func Apply(team work.Team, denoised, noisy maps.Maps, voids mask.Voids) {
	removed := noisy
	team.Each(removed.Rows, func(_ *work.Scratch, row int) {
		kernel.Combine(flat(removed.Row(row)), 1, flat(noisy.Row(row)), -1, flat(denoised.Row(row)))
		voids.Clear(row, removed.Row(row))
	})
	team.Each(work.Pieces(removed.Rows, slabRows), func(s *work.Scratch, slab int) {
		columnSums := s.General.Zeros(removed.Columns+2*radius, removed.Depth)
		inside := flat(columnSums.Block(radius, 0, removed.Columns, removed.Depth))
		include := func(row int, sign float32) {
			if row >= 0 && row < removed.Rows {
				kernel.Combine(inside, 1, inside, sign, flat(removed.Row(row)))
			}
		}
		top := slab * slabRows
		for row := top - radius; row < top+radius; row++ {
			include(row, 1)
		}
		for row := top; row < min(top+slabRows, removed.Rows); row++ {
			include(row+radius, 1)
			out := flat(denoised.Row(row))
			for x := range side {
				kernel.Combine(out, 1, out, 1.0/(side*side), flat(columnSums.Block(x, 0, removed.Columns, removed.Depth)))
			}
			include(row-radius, -1)
		}
	})
}

// flat views adjacent pixels as one long row, which the kernels sweep faster than many short ones.
func flat(pixels linalg.Matrix) linalg.Matrix {
	return linalg.Dense(1, pixels.Rows*pixels.Cols, pixels.Data)
}
