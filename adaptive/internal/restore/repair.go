package restore

import (
	"math"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Repair replaces the observation's impulses and dead samples by the model, and subtracts the stripes from
// the others. Those keep their noise. A sample that was clipped becomes NaN, which package check takes as "unchanged".
func Repair(team work.Team, observed *cube.Cube, flags *cube.Flags, in Input) {
	rewrite(team, observed, in, true, func(_ *work.Scratch, row int, model, offsets linalg.Matrix) {
		for band := range in.Bands.Facts {
			for side := range bands.BoundFlags {
				leaveClipped(observed.Line(band, row), flags.Line(band, row), model.Row(band), in.Bands, band, side)
			}
		}
		kernel.Repair(work.Row(observed, row), model, work.Row(in.Cleaned, row), offsets, in.Bands.Params)
	})
}

// leaveClipped tells the samples that were clipped at a bound from the impulses there, whose model is far inside it.
func leaveClipped(line []float32, flags []cube.Flag, model []float32, table bands.Table, band, side int) {
	facts, params := &table.Facts[band], &table.Params[band]
	if !facts.HasBound(side) {
		return
	}
	bound, outward := (facts.Bounds[side].Value-params.Centre)*params.Gain, float32(2*side-1)
	for i, flag := range flags {
		if flag&bands.BoundFlags[side] != 0 && outward*(bound-model[i])*params.Precision < kernel.RepairScore {
			line[i] = float32(math.NaN())
		}
	}
}
