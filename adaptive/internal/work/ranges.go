package work

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Ranges returns the least and the greatest usable sample of each band.
func (t Team) Ranges(c *cube.Cube) []kernel.Range { return t.CopyWithRanges(nil, c) }

// CopyWithRanges is Ranges, and copies each row while it is in cache, unless `to` is nil.
func (t Team) CopyWithRanges(to, c *cube.Cube) []kernel.Range {
	var parts [Chunks][]kernel.Range
	t.Each(Chunks, func(_ *Scratch, chunk int) {
		parts[chunk] = slices.Repeat([]kernel.Range{{Low: math.MaxFloat32, High: -math.MaxFloat32}}, c.Bands)
		first, end := ChunkRows(c.Rows, chunk)
		for row := first; row < end; row++ {
			if to != nil {
				copy(to.Row(row), c.Row(row))
			}
			kernel.WidenRanges(parts[chunk], Row(c, row))
		}
	})
	ranges := parts[0]
	for _, part := range parts[1:] {
		for band, r := range part {
			ranges[band] = kernel.Range{Low: min(ranges[band].Low, r.Low), High: max(ranges[band].High, r.High)}
		}
	}
	return ranges
}
