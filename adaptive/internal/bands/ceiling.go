package bands

import (
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// Once dark frames or gains have been applied, each line saturates at a level of its own, and no one value stands out.
// Such a ceiling shows as runs of one value along the lines, in most of the brightest samples and in few others.

// findCeiling returns the lowest of those levels, or NaN. The sample's pixels are at `places`.
func findCeiling(c *cube.Cube, band int, sample []float32, places []pixel) float32 {
	const (
		// The levels lie within this share of the band's range.
		widest = 0.2
		// Noise hardly ever gives a run as long. A thin strip has room for less.
		surestRun, leastRun = 5, 3
		// Runs hold all but one in this many samples above the level, and under one in as many below it.
		rarity = 4
	)
	seen := rangeOf(sample)
	lowest := seen.High - widest*(seen.High-seen.Low)
	shortestRun := max(leastRun, min(surestRun, c.Rows, c.Columns))
	var levels []float32
	for i, v := range sample {
		if v > lowest && v <= seen.High && isInRun(c, band, places[i], shortestRun) {
			levels = append(levels, v)
		}
	}
	if len(levels) < leastRepeats {
		return none
	}
	level := slices.Min(levels)
	var above, below, runsBelow int
	for i, v := range sample {
		switch {
		case v >= level:
			above++
		case v > seen.Low: // which may be a floor
			below++
			if isInRun(c, band, places[i], shortestRun) {
				runsBelow++
			}
		}
	}
	if rarity*(above-len(levels)) >= above || rarity*runsBelow >= below {
		return none
	}
	return level
}

// rangeOf is that of the usable values.
func rangeOf(values []float32) kernel.Range {
	seen := kernel.Range{Low: Blank, High: -Blank}
	for _, v := range values {
		if (v < seen.Low || v > seen.High) && kernel.Usable(v) {
			seen = kernel.Range{Low: min(seen.Low, v), High: max(seen.High, v)}
		}
	}
	return seen
}

func isInRun(c *cube.Cube, band int, at pixel, length int) bool {
	_, longer := runsThrough(c, band, at, length)
	return longer == length
}

// runsThrough measures the runs of a sample's value along its row and its column. It stops at enough.
func runsThrough(c *cube.Cube, band int, at pixel, enough int) (shorter, longer int) {
	shorter = enough
	value := c.At(band, at.row, at.column)
	for _, step := range [...]pixel{{0, 1}, {1, 0}} {
		length := 1
		for _, sign := range [...]int{-1, 1} {
			y, x := at.row+sign*step.row, at.column+sign*step.column
			for length < enough && y >= 0 && y < c.Rows && x >= 0 && x < c.Columns && c.At(band, y, x) == value {
				length++
				y, x = y+sign*step.row, x+sign*step.column
			}
		}
		shorter, longer = min(shorter, length), max(longer, length)
	}
	return shorter, longer
}

// IsSaturated reports a value at the band's upper bound, or among the levels of its ceiling.
func (f *Facts) IsSaturated(v float32) bool {
	bound := f.Bounds[Upper].Value
	return v == bound || (f.HasCeiling && v > bound && kernel.Usable(v))
}

// flagCeiling marks the samples at those levels that a neighbour repeats.
func (f *Facts) flagCeiling(c *cube.Cube, flags *cube.Flags, band int) {
	for row := range c.Rows {
		for column, v := range c.Line(band, row) {
			if f.IsSaturated(v) && isInRun(c, band, pixel{row, column}, 2) {
				flags.Line(band, row)[column] |= mask.Flat | mask.AtUpperBound
			}
		}
	}
}
