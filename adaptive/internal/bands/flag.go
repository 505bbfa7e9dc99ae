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
	slots := t.recurringSlots()
	if slots == nil {
		return
	}
	team.Each(c.Rows, func(s *work.Scratch, row int) {
		samples, rowFlags := c.Row(row), flags.Data[row*c.Bands*c.Columns:]
		for _, slot := range slots {
			for band, x := range s.General.Select(work.Row(c, row), slot.values, true) {
				rowFlags[band*c.Columns+x] |= slot.marks[band]
				if slot.marks[band]&mask.Stuck != 0 {
					samples[band*c.Columns+x] = Blank
				}
			}
		}
	})
}

// slot has at most one recurring value of each band, and its flag.
type slot struct {
	values []kernel.Range
	marks  []cube.Flag
}

func (t Table) recurringSlots() (slots []slot) {
	for band := range t.Facts {
		facts := &t.Facts[band]
		for i, value := range slices.Concat(facts.Stuck, facts.Flat) {
			if i == len(slots) {
				slots = append(slots, slot{slices.Repeat([]kernel.Range{{Low: none, High: none}}, t.Count()), make([]cube.Flag, t.Count())})
			}
			slots[i].values[band] = kernel.Range{Low: value, High: value}
			slots[i].marks[band] = facts.flagOf(value)
		}
	}
	return slots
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
