package adaptive

import (
	"math"
	"slices"

	"hsiclean/cube"
)

// A dead line is at least shortestLine pixels long. Anything wider than widestDead lines is an area,
// such as water, and is real.
const shortestLine, widestDead = 16, 6

// findDeadLines lists the lines that hold one value. Those whose value is not already known to be
// stuck are marked as infinite, which the kernels do not use; it reports whether there were any.
func (t *tile) findDeadLines(d direction) (marked bool) {
	c := t.observed
	count, first := d.lines(c.Rows, c.Columns)
	starts := make([]int, c.Rows) // the column of line 0 in each row
	for row := range starts {
		shift, _ := d.shift(row)
		starts[row] = shift - first
	}
	found, marks := make([][]DeadLine, c.Bands), make([]int, c.Bands)
	t.each(c.Bands, func(_ *worker, band int) {
		floor := t.facts[band].floor
		for _, value := range []float32{floor, t.bands[band].Stuck[0], t.bands[band].Stuck[1]} {
			var run []DeadLine
			for line := 0; line <= count && !cube.Missing(value); line++ {
				if at, dead := t.holdsValue(band, line, starts, value); dead {
					run = append(run, at)
					continue
				}
				if value != floor || len(run) <= widestDead {
					found[band] = append(found[band], run...)
					for i := 1; i <= len(run) && value == floor; i++ {
						marks[band] += t.markLine(band, line-i, starts, value)
					}
				}
				run = run[:0]
			}
		}
		t.facts[band].stuckShare = min(0.9, t.facts[band].stuckShare+float64(marks[band])/float64(t.pixels))
	})
	t.result.DeadLines = slices.Concat(found...)
	for i := range t.result.DeadLines {
		if line := &t.result.DeadLines[i]; d.turned {
			line.Row, line.Column = line.Column, line.Row
		}
	}
	return slices.Max(marks) > 0
}

// holdsValue allows a few other samples: impulses, and rows where our line is a column off.
func (t *tile) holdsValue(band, line int, starts []int, value float32) (at DeadLine, dead bool) {
	c, hits, misses := t.observed, 0, 0
	for row, start := range starts {
		column := start + line
		if column < 0 || column >= c.Columns {
			continue
		}
		switch v := c.At(band, row, column); {
		case v == value:
			if hits++; hits == 1 {
				at = DeadLine{band, row, column}
			}
		case !cube.Missing(v):
			if misses++; misses > 2+hits/4 {
				return at, false
			}
		}
	}
	return at, hits >= shortestLine && misses <= hits/8
}

func (t *tile) markLine(band, line int, starts []int, value float32) (count int) {
	for row, start := range starts {
		samples := t.observed.Line(band, row)
		// The line's true path may be a column to either side.
		for column := max(0, start+line-1); column <= min(len(samples)-1, start+line+1); column++ {
			if samples[column] == value {
				samples[column] = float32(math.Inf(1))
				count++
			}
		}
	}
	return count
}
