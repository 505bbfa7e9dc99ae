package restore

import (
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Offsets gives a row's stripes, as fit.Stripes does.
type Offsets interface {
	Under(chunk, row int) (offsets, sums, weights linalg.Matrix)
}

// Repair replaces the observation's impulses and dead samples by the model, and subtracts the stripes from
// the others. Those keep their noise.
func Repair(team work.Team, observed *cube.Cube, in Input, stripes Offsets) {
	bounds := make([][2]float32, observed.Bands)
	for b, facts := range in.Bands.Facts {
		bounds[b] = [2]float32{facts.Bounds[bands.Lower].Value, facts.Bounds[bands.Upper].Value}
	}
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := work.ChunkRows(observed.Rows, chunk)
		for row := from; row < to; row++ {
			model := in.Model.FromMaps(s, in.Denoised, row)
			offsets, _, _ := stripes.Under(chunk, row)
			kernel.Repair(work.Row(observed, row), model, work.Row(in.Cleaned, row), offsets, in.Bands.Params, bounds)
		}
	})
}
