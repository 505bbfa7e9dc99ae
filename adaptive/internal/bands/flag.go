package bands

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Blank takes the place of a sample that is flagged as dead or stuck. No kernel uses it, and no correction changes it.
var Blank = float32(math.Inf(1))

// Flag marks the samples that have one of their band's recurring values, and blanks the stuck ones.
// It must see the samples as they were read. From then on the flags tell them, so they may be corrected.
func (t Table) Flag(team work.Team, c *cube.Cube, flags *cube.Flags) {
	team.Each(t.Count(), func(_ *work.Scratch, band int) {
		if t.Facts[band].HasCeiling {
			t.Facts[band].flagCeiling(c, flags, band)
		}
	})
	for slot := range mostStuck {
		values := slices.Repeat([]kernel.Range{{Low: none, High: none}}, t.Count())
		marks := make([]cube.Flag, t.Count())
		for band := range t.Facts {
			if recurring := slices.Concat(t.Facts[band].Stuck, t.Facts[band].Flat); slot < len(recurring) {
				values[band] = kernel.Range{Low: recurring[slot], High: recurring[slot]}
				marks[band] = t.Facts[band].flagOf(recurring[slot])
			}
		}
		if slices.Max(marks) == 0 {
			return
		}
		team.Each(c.Rows, func(s *work.Scratch, row int) {
			for band, x := range s.General.Select(work.Row(c, row), values, true) {
				flags.Line(band, row)[x] |= marks[band]
				if marks[band]&mask.Stuck != 0 {
					c.Set(band, row, x, Blank)
				}
			}
		})
	}
}

func (f *Facts) flagOf(recurring float32) cube.Flag {
	flag := mask.Flat
	if slices.Contains(f.Stuck, recurring) {
		flag = mask.Stuck
	}
	for side, bound := range &f.Bounds {
		if bound.Value == recurring {
			flag |= BoundFlags[side]
		}
	}
	return flag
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
