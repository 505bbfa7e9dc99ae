package stripes

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// A dead line is at least shortestLine pixels long. Anything wider than widestDead lines is an area,
// such as water, and is real.
const shortestLine, widestDead = 16, 6

// DeadLine is a detector that gave one value. It passes through this pixel of the cube as it was given.
type DeadLine struct{ Band, Row, Column int }

// FindDeadLines lists the lines that hold one value. Those whose value is not already known to be
// stuck are marked in c as infinite, which the kernels do not use, and added to their band's StuckShare;
// it reports whether there were any. The cube has that many valid pixels, and is already turned.
func FindDeadLines(team work.Team, c *cube.Cube, pixels int, table bands.Table, d Direction) (lines []DeadLine, marked bool) {
	count, first := d.lines(c.Rows, c.Columns)
	starts := make([]int, c.Rows) // the column of line 0 in each row
	for row := range starts {
		shift, _ := d.shift(row)
		starts[row] = shift - first
	}
	found, marks := make([][]DeadLine, c.Bands), make([]int, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		floor := table.Facts[band].Floor
		for _, value := range []float32{floor, table.Params[band].Stuck[0], table.Params[band].Stuck[1]} {
			var run []DeadLine
			for line := 0; line <= count && !cube.Missing(value); line++ {
				if at, dead := holdsValue(c, band, line, starts, value); dead {
					run = append(run, at)
					continue
				}
				if value != floor || len(run) <= widestDead {
					found[band] = append(found[band], run...)
					for i := 1; i <= len(run) && value == floor; i++ {
						marks[band] += markLine(c, band, line-i, starts, value)
					}
				}
				run = run[:0]
			}
		}
		table.Facts[band].StuckShare = min(0.9, table.Facts[band].StuckShare+float64(marks[band])/float64(pixels))
	})
	lines = slices.Concat(found...)
	for i := range lines {
		if line := &lines[i]; d.Turned {
			line.Row, line.Column = line.Column, line.Row
		}
	}
	return lines, slices.Max(marks) > 0
}

// holdsValue allows a few other samples: impulses, and rows where our line is a column off.
func holdsValue(c *cube.Cube, band, line int, starts []int, value float32) (at DeadLine, dead bool) {
	hits, misses := 0, 0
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

func markLine(c *cube.Cube, band, line int, starts []int, value float32) (count int) {
	for row, start := range starts {
		samples := c.Line(band, row)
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
