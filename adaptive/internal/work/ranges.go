package work

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Ranges returns the least and the greatest usable sample of each band.
func (t Team) Ranges(c *cube.Cube) []kernel.Range {
	var parts [Chunks][]kernel.Range
	t.Each(Chunks, func(_ *Scratch, chunk int) {
		parts[chunk] = slices.Repeat([]kernel.Range{{Low: math.MaxFloat32, High: -math.MaxFloat32}}, c.Bands)
		from, to := ChunkRows(c.Rows, chunk)
		for row := from; row < to; row++ {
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
