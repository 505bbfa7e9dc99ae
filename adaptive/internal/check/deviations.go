package check

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// AdjustDeviations gives a band that fell back the noise that it kept, and a missing sample NaN.
// A band that was left as it was, and whose noise is 0 for unknown, gets NaN too.
func AdjustDeviations(team work.Team, deviations, output *cube.Cube, outcomes []Outcome) {
	team.Each(output.Rows, func(_ *work.Scratch, row int) {
		for band, outcome := range outcomes {
			if outcome.Share < 1 {
				keepNoise(deviations.Line(band, row), outcome)
			}
		}
		kernel.Combine(work.Row(deviations, row), 1, work.Row(deviations, row), 0, work.Row(output, row))
	})
}

func keepNoise(deviations []float32, outcome Outcome) {
	kept := (1 - outcome.Share) * outcome.Noise
	for x, own := range deviations {
		switch {
		case outcome.Share > 0:
			deviations[x] = outcome.Share*own + kept
		case kept > 0:
			deviations[x] = kept
		default:
			deviations[x] = float32(math.NaN())
		}
	}
}
