package restore

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// FlagImpulses follows Write or Repair, which leave in Cleaned what they removed, as scores. An impulse is a score that
// is likelier an outlier than noise. After Repair it is any sample that was replaced.
// The flags lie as the scene does, even if the lines are turned.
func FlagImpulses(team work.Team, in Input, flags *cube.Flags, afterRepair bool) {
	ordinary := make([]kernel.Range, in.Bands.Count())
	for band, params := range in.Bands.Params {
		least := float32(kernel.RepairScore)
		if !afterRepair {
			least = float32(math.Sqrt(max(kernel.RepairScore*kernel.RepairScore, -2*math.Log(float64(params.Odds)))))
		}
		ordinary[band] = kernel.Range{Low: -least, High: least}
	}
	isTurned := in.Stripes.Lines().Turned
	team.Each(in.Cleaned.Rows, func(s *work.Scratch, row int) {
		for band, x := range s.General.Select(work.Row(in.Cleaned, row), ordinary, false) {
			if isTurned {
				flags.Line(band, x)[row] |= cube.Impulse
			} else {
				flags.Line(band, row)[x] |= cube.Impulse
			}
		}
	})
}
