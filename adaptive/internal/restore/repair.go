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

// repairScore is how many noise deviations a sample must be from the model before it can be taken for an impulse.
const repairScore = 3

// Repair replaces the observation's impulses and dead samples by the model, and subtracts the stripes from
// the others. Those keep their noise.
func Repair(team work.Team, observed *cube.Cube, in Input, stripes Offsets) {
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := work.ChunkRows(observed.Rows, chunk)
		for row := from; row < to; row++ {
			model := in.Model.FromMaps(s, in.Denoised, row)
			offsets, _, _ := stripes.Under(chunk, row)
			for b := range observed.Bands {
				repairLine(observed.Line(b, row), model.Row(b), in.Cleaned.Line(b, row), offsets.Row(b), &in.Bands.Params[b], &in.Bands.Facts[b])
			}
		}
	})
}

func repairLine(line, model, cleaned, offsets []float32, band *kernel.Band, facts *bands.Facts) {
	for i, v := range line {
		if cube.Missing(v) {
			continue
		}
		sample := (v-band.Centre)*band.Gain - offsets[i]
		misfit := sample - model[i]
		isNear := misfit*misfit*band.Precision*band.Precision < repairScore*repairScore
		// The weighing moved an impulse most of the way to the model.
		isKept := isNear || (cleaned[i]-model[i])/misfit > 0.5
		isLower, isUpper := v == facts.Bounds[bands.Lower].Value, v == facts.Bounds[bands.Upper].Value
		switch {
		case isLower && (isNear || misfit > 0), isUpper && (isNear || misfit < 0): // clipped
		case isKept && band.Usable(v):
			line[i] = v - offsets[i]/band.Gain
		default:
			line[i] = model[i]/band.Gain + band.Centre
		}
	}
}
