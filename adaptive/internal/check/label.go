package check

import (
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Outcome is what became of one band.
type Outcome struct {
	// Whole is cube.Passed, cube.Fallback or 0.
	Whole cube.Flag
	// Share and Range are as Apply gave them.
	Share float32
	Range kernel.Range
	Noise float32
}

// Label turns the marks of package mask into flags that say what was done, once Apply has written the output.
func Label(team work.Team, output, result *cube.Cube, flags *cube.Flags, outcomes []Outcome) {
	team.Each(output.Rows, func(_ *work.Scratch, row int) {
		for band, outcome := range outcomes {
			line := flags.Line(band, row)
			if outcome.Whole == 0 && work.IsClear(line) {
				continue
			}
			written, proposed := output.Line(band, row), result.Line(band, row)
			for x, marks := range line {
				if marks|outcome.Whole != 0 {
					line[x] = outcome.label(marks, written[x], proposed[x])
				}
			}
		}
	})
}

func (o Outcome) label(marks cube.Flag, written, proposed float32) cube.Flag {
	flag := marks&cube.Defect | o.Whole
	// A sample at a bound is an impulse if the result has left the bound far behind. A flat area has no result.
	near := kernel.RepairScore * o.Noise
	isClipped := marks&mask.AtLowerBound != 0 && written <= o.Range.Low+near || marks&mask.AtUpperBound != 0 && written >= o.Range.High-near
	isClipped = isClipped || marks&(mask.AtLowerBound|mask.AtUpperBound) != 0 && !kernel.Usable(proposed)
	switch {
	case marks&cube.Dead != 0 && o.Share > 0:
		return flag | cube.Dead
	case isClipped:
		return flag | cube.Clipped
	case o.Share == 0:
		return flag
	case marks&(cube.Impulse|mask.Stuck) != 0:
		return flag | cube.Impulse
	case !kernel.Usable(proposed):
		return flag | cube.Passed
	}
	return flag
}
