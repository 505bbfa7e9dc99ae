package bands

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// Blank takes the place of a sample that is flagged as dead or stuck. No kernel uses it, and no correction changes it.
var Blank = float32(math.Inf(1))

// Flag marks the samples that have one of their band's recurring values, and blanks the stuck ones.
// It must see the samples as they were read. From then on the flags tell them, so they may be corrected.
func (t Table) Flag(team work.Team, c *cube.Cube, flags *cube.Flags) {
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		for band := range t.Facts {
			t.Facts[band].flagLine(c.Line(band, row), flags.Line(band, row))
		}
	})
}

func (f *Facts) flagLine(line []float32, flags []cube.Flag) {
	mark := func(value float32, flag cube.Flag, replacement float32) {
		for side, bound := range &f.Bounds {
			if bound.Value == value {
				flag |= BoundFlags[side]
			}
		}
		for i, v := range line {
			if v == value {
				flags[i] |= flag
				line[i] = replacement
			}
		}
	}
	for _, value := range f.Stuck {
		mark(value, cube.Stuck, Blank)
	}
	for _, value := range f.Flat {
		mark(value, cube.Flat, value)
	}
}

// TurnFlags transposes the flags of the bands that have a bound, which are all that the fit reads.
func (t Table) TurnFlags(team work.Team, to, from *cube.Flags) {
	team.Each(t.Count(), func(_ *work.Scratch, band int) {
		if !t.Facts[band].HasBound(Lower) && !t.Facts[band].HasBound(Upper) {
			return
		}
		for row := range from.Rows {
			for column, flag := range from.Line(band, row) {
				if flag != 0 {
					to.Line(band, column)[row] = flag
				}
			}
		}
	})
}
