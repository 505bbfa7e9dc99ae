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
)

// Apply corrects the denoised maps in place, and overwrites the noisy ones.
// Nothing counts as removed at the voids, or outside the image.
func Apply(team work.Team, denoised, noisy maps.Maps, voids mask.Voids) {
	removed := noisy
	team.Each(removed.Rows, func(_ *work.Scratch, row int) {
		kernel.Combine(flat(removed.Row(row)), 1, flat(noisy.Row(row)), -1, flat(denoised.Row(row)))
		voids.Clear(row, removed.Row(row))
	})
	team.Each(removed.Rows, func(s *work.Scratch, row int) {
		columnSums := s.General.Zeros(removed.Columns+2*radius, removed.Depth)
		from := func(x int) linalg.Matrix { return flat(columnSums.Block(x, 0, removed.Columns, removed.Depth)) }
		for y := max(0, row-radius); y <= min(removed.Rows-1, row+radius); y++ {
			kernel.Add(from(radius), flat(removed.Row(y)))
		}
		out := flat(denoised.Row(row))
		for x := range side {
			kernel.Combine(out, 1, out, 1.0/(side*side), from(x))
		}
	})
}

// flat views adjacent pixels as one long row, which the kernels sweep faster than many short ones.
func flat(pixels linalg.Matrix) linalg.Matrix {
	return linalg.Dense(1, pixels.Rows*pixels.Cols, pixels.Data)
}
