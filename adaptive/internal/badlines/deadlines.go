package badlines

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// A dead line is at least shortestLine pixels long. Anything wider than widestDead lines is an area,
// such as water, and is real.
const shortestLine, widestDead = 16, 6

// DeadLine is a detector that gave one value. It passes through this pixel of the cube as it was given.
type DeadLine struct{ Band, Row, Column int }

// FindDead lists the lines that hold one value. Those at the floor, which is a real value elsewhere, are marked
// in c as infinite, which the kernels do not use, and added to their band's StuckShare.
// The cube has that many valid pixels, and is in the lines' orientation.
func FindDead(team work.Team, c *cube.Cube, pixels int, table bands.Table, lines geometry.Lines) []DeadLine {
	const mostStuckShare = 0.9
	found := make([][]DeadLine, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		facts := &table.Facts[band]
		marked := 0
		for _, run := range runsOf(c, band, lines, facts.Floor) {
			if len(run) > widestDead {
				continue
			}
			found[band] = append(found[band], run...)
			for _, at := range run {
				first, _ := lines.At(at.Row)
				marked += markLine(c, band, lines, first+at.Column, facts.Floor)
			}
		}
		facts.StuckShare = min(mostStuckShare, facts.StuckShare+float64(marked)/float64(pixels))
		for _, stuck := range table.Params[band].Stuck {
			found[band] = append(found[band], slices.Concat(runsOf(c, band, lines, stuck)...)...)
		}
	})
	dead := slices.Concat(found...)
	for i := 0; i < len(dead) && lines.Turned; i++ {
		dead[i].Row, dead[i].Column = dead[i].Column, dead[i].Row
	}
	return dead
}

// runsOf returns the runs of neighbouring lines that hold a value, which may be NaN for none.
func runsOf(c *cube.Cube, band int, lines geometry.Lines, value float32) (runs [][]DeadLine) {
	if cube.Missing(value) {
		return nil
	}
	inRun := false
	for line := range lines.Count() {
		at, dead := holdsValue(c, band, lines, line, value)
		if dead && !inRun {
			runs = append(runs, nil)
		}
		if dead {
			runs[len(runs)-1] = append(runs[len(runs)-1], at)
		}
		inRun = dead
	}
	return runs
}

// holdsValue allows a few other samples: impulses, and rows where our line is a column off.
func holdsValue(c *cube.Cube, band int, lines geometry.Lines, line int, value float32) (at DeadLine, dead bool) {
	hits, misses := 0, 0
	for row := range c.Rows {
		first, _ := lines.At(row)
		column := line - first
		if column < 0 || column >= c.Columns {
			continue
		}
		v := c.At(band, row, column)
		switch {
		case v == value && hits == 0:
			at = DeadLine{band, row, column}
			hits++
		case v == value:
			hits++
		case !cube.Missing(v):
			misses++
		}
		if misses > 2+hits/4 {
			return at, false
		}
	}
	return at, hits >= shortestLine && misses <= hits/8
}

func markLine(c *cube.Cube, band int, lines geometry.Lines, line int, value float32) (count int) {
	for row := range c.Rows {
		first, _ := lines.At(row)
		samples := c.Line(band, row)
		// The line's true path may be a column to either side.
		for column := max(0, line-first-1); column <= min(len(samples)-1, line-first+1); column++ {
			if samples[column] == value {
				samples[column] = float32(math.Inf(1))
				count++
			}
		}
	}
	return count
}
