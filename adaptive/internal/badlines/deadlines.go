package badlines

import (
	"iter"
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// A dead line is at least shortestLine pixels long. Anything wider than widestDead lines is an area,
// such as water, and is real.
const shortestLine, widestDead = 16, 6

// DeadLine is a detector that gave one value. It passes through this pixel of the cube as it was given.
type DeadLine struct{ Band, Row, Column int }

// FindDead lists the lines that hold one value. Those whose value is not known to be stuck, and may be real elsewhere,
// are marked in c as infinite, which the kernels do not use, and added to their band's StuckShare.
// The cube has that many valid pixels, and is in the lines' orientation.
func FindDead(team work.Team, c *cube.Cube, pixels int, table bands.Table, along geometry.Lines) []DeadLine {
	const mostStuckShare = 0.9
	found := make([][]DeadLine, c.Bands)
	lines := withStarts(along, mask.Find(team, c).Voids)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		facts := &table.Facts[band]
		marked := 0
		for _, r := range runsOf(c, band, lines) {
			switch {
			case !table.Params[band].Usable(r.value):
				found[band] = append(found[band], r.lines...)
			case len(r.lines) <= widestDead && r.standsAlone(c, band, lines):
				found[band] = append(found[band], r.lines...)
				for i := range r.lines {
					marked += markLine(c, band, lines, r.first+i, r.value)
				}
			}
		}
		facts.StuckShare = min(mostStuckShare, facts.StuckShare+float64(marked)/float64(pixels))
	})
	dead := slices.Concat(found...)
	for i := 0; i < len(dead) && lines.Turned; i++ {
		dead[i].Row, dead[i].Column = dead[i].Column, dead[i].Row
	}
	return dead
}

// tileLines know the first row in which each has data, so that the nodata above is not searched in every band.
type tileLines struct {
	geometry.Lines
	starts []int
}

func withStarts(lines geometry.Lines, voids mask.Voids) tileLines {
	rows, columns := lines.Size()
	starts := slices.Repeat([]int{rows}, lines.Count())
	for row := rows - 1; row >= 0; row-- {
		first, _ := lines.At(row)
		for column, isVoid := range voids.Row(row, columns) {
			if !isVoid {
				starts[first+column] = row
			}
		}
	}
	return tileLines{lines, starts}
}

// run is neighbouring lines that hold the same value, from the line `first`.
type run struct {
	value float32
	first int
	lines []DeadLine
}

func runsOf(c *cube.Cube, band int, lines tileLines) (runs []run) {
	for line := range lines.Count() {
		value := repeatedValue(c, band, lines, line)
		if cube.Missing(value) {
			continue
		}
		at, dead := holdsValue(c, band, lines, line, value)
		if !dead {
			continue
		}
		last := len(runs) - 1
		if last < 0 || runs[last].value != value || runs[last].first+len(runs[last].lines) != line {
			runs = append(runs, run{value: value, first: line})
			last++
		}
		runs[last].lines = append(runs[last].lines, at)
	}
	return runs
}

// samplesOf visits the valid samples of a line.
func samplesOf(c *cube.Cube, band int, lines tileLines, line int) iter.Seq2[DeadLine, float32] {
	return func(yield func(DeadLine, float32) bool) {
		if line < 0 || line >= len(lines.starts) {
			return
		}
		for row := lines.starts[line]; row < c.Rows; row++ {
			first, _ := lines.At(row)
			column := line - first
			if column < 0 || column >= c.Columns {
				continue
			}
			v := c.At(band, row, column)
			if !cube.Missing(v) && !yield(DeadLine{band, row, column}, v) {
				return
			}
		}
	}
}

// repeatedValue is the finite value that most of a line's first samples have, or NaN.
func repeatedValue(c *cube.Cube, band int, lines tileLines, line int) float32 {
	const tried = 5
	values := make([]float32, 0, tried)
	for _, v := range samplesOf(c, band, lines, line) {
		values = append(values, v)
		if len(values) == tried {
			break
		}
	}
	slices.Sort(values)
	for i := tried / 2; i < len(values); i++ {
		if values[i]-values[i-tried/2] == 0 {
			return values[i]
		}
	}
	return float32(math.NaN())
}

// standsAlone is false in a nearly flat area, where a line holds one value by chance.
func (r run) standsAlone(c *cube.Cube, band int, lines tileLines) bool {
	// A slanted line strays into its neighbours, and dark water may lie beside a dead detector.
	const mostShared = 0.5
	var same, all float64
	for _, line := range [...]int{r.first - 1, r.first + len(r.lines)} {
		for _, v := range samplesOf(c, band, lines, line) {
			all++
			if v == r.value {
				same++
			}
		}
	}
	return same < mostShared*all
}

// holdsValue allows a few other samples: impulses, and rows where our line is a column off.
func holdsValue(c *cube.Cube, band int, lines tileLines, line int, value float32) (at DeadLine, dead bool) {
	hits, misses := 0, 0
	for place, v := range samplesOf(c, band, lines, line) {
		switch {
		case v != value:
			misses++
		case hits == 0:
			at = place
			hits++
		default:
			hits++
		}
		if misses > 2+hits/4 {
			return at, false
		}
	}
	return at, hits >= shortestLine && misses <= hits/8
}

func markLine(c *cube.Cube, band int, lines tileLines, line int, value float32) (count int) {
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
