package screen

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// Detectors that do not cover the same ground leave fill in some bands of a pixel only. It has one value in a run of
// bands, over an area that reaches the scene's edge or other fill, and the scene does not shade into it. The pixel's other
// bands show ordinary ground, whereas those of a lake are dark too, and those of a cloud bright.
const (
	// A run is this many neighbouring probe bands, and an area this many pixels.
	shortestRun, smallestArea = 3, 24
	// A sample is near the value within this share of the way to its band's median, or if no other sample is nearer,
	// as in coarse counts.
	nearValue = 0.1
	// Bands between the probes may have the fill this many pixels further out.
	partialReach = 2
)

// highFills are the largest integers. Any other fill is 0 or below.
var highFills = []float32{math.MaxUint8, math.MaxInt16, math.MaxUint16, math.MaxUint32}

// runCounts tallies the pixels in which a run of bands, but not all, has a value that may be fill.
type runCounts map[float32]int

func (c runCounts) add(strip *cube.Cube) {
	if strip.Bands <= shortestRun {
		return
	}
	hasRun := make([]bool, strip.Columns)
	for row := range strip.Rows {
		markRuns(hasRun, strip, row)
		for x := range strip.Columns {
			if !hasRun[x] {
				continue
			}
			v, length := longestRun(strip, row, x)
			isPartial := length >= shortestRun && length < strip.Bands
			if isPartial && (v <= 0 || slices.Contains(highFills, v)) && (c[v] > 0 || len(c) < mostSuspects) {
				c[v]++
			}
		}
	}
}

// markRuns finds the pixels that may have a run, which is far quicker than measuring it. Every run covers one of these pairs of bands.
func markRuns(hasRun []bool, strip *cube.Cube, row int) {
	clear(hasRun)
	for band := 0; band+1 < strip.Bands; band += shortestRun - 1 {
		next := strip.Line(band+1, row)
		for x, v := range strip.Line(band, row) {
			if v == next[x] {
				hasRun[x] = true
			}
		}
	}
}

func longestRun(c *cube.Cube, row, column int) (value float32, longest int) {
	length := 0
	before := float32(math.NaN())
	for band := range c.Bands {
		v := c.At(band, row, column)
		if v != before {
			length = 0
		}
		before = v
		length++
		if length > longest {
			value, longest = v, length
		}
	}
	return value, longest
}

// commonest reports false if no value is in enough pixels. Of equally common values it takes the lowest.
func (c runCounts) commonest() (value float32, found bool) {
	most := smallestArea - 1
	for v, count := range c {
		if count > most || (found && count == most && v < value) {
			value, most, found = v, count, true
		}
	}
	return value, found
}

// partialFill returns the pixels in which a sample of that value is fill, or nil. The reader of s withholds all other fill.
func partialFill(ctx context.Context, s source, probes []int, value float32) (*pixelSet, error) {
	sample, err := readProbes(ctx, s, probes)
	if err != nil {
		return nil, err
	}
	tolerances, quartiles := make([]float32, len(probes)), make([]float32, len(probes))
	for band, others := range distancesFrom(sample, value) {
		tolerances[band] = max(nearValue*stat.Median(others), stat.Quantile(others, 0))
		quartiles[band] = stat.Quantile(others, 0.25)
	}
	found := newSurvey(s.Rows, s.Columns)
	missing, leaning := newPixelSet(s.Rows, s.Columns), newPixelSet(s.Rows, s.Columns)
	err = eachPixel(ctx, s, probes, func(p pixel, own spectrum) {
		equal, near := own.runsOf(value, tolerances)
		switch {
		case own.isMissing(len(probes)):
			missing.add(p)
		case equal >= shortestRun:
			found.equal.add(p)
			if own.leansTo(value, quartiles) {
				leaning.add(p)
			}
		default:
			found.valid.add(p)
			if near > max(equal, 1) {
				found.nearly.add(p)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	found.equal = outerAreas(found.equal, missing)
	if found.equal.count() == 0 || found.shades() || found.equal.isMostlyIn(leaning) {
		return nil, nil
	}
	return found.equal.grown(partialReach), nil
}

// distancesFrom lists, for each band, how far its other samples lie from a value. It leaves out the pixels with a run of it.
func distancesFrom(sample *cube.Cube, value float32) [][]float32 {
	distances := make([][]float32, sample.Bands)
	for row := range sample.Rows {
		for x := range sample.Columns {
			if v, length := longestRun(sample, row, x); v == value && length >= shortestRun {
				continue
			}
			for band := range distances {
				if v := sample.At(band, row, x); v != value && !cube.Missing(v) {
					distances[band] = append(distances[band], max(v-value, value-v))
				}
			}
		}
	}
	return distances
}

// leansTo reports that every band lies within its reach of the value.
func (s spectrum) leansTo(value float32, reaches []float32) bool {
	for band, reach := range reaches {
		if max(s.at(band)-value, value-s.at(band)) > reach {
			return false
		}
	}
	return true
}

// runsOf returns the longest runs of bands that have the value, and that have it or are near it.
func (s spectrum) runsOf(value float32, tolerances []float32) (equal, near int) {
	var equalNow, nearNow int
	for band, tolerance := range tolerances {
		apart := max(s.at(band)-value, value-s.at(band))
		equalNow++
		nearNow++
		if apart != 0 {
			equalNow = 0
		}
		if !(apart <= tolerance) {
			nearNow = 0
		}
		equal = max(equal, equalNow)
		near = max(near, nearNow)
	}
	return equal, near
}

// outerAreas returns the large groups of a set that reach the edge or a missing pixel, without its dead lines. It empties the set.
func outerAreas(set, missing *pixelSet) *pixelSet {
	set.addAll(missing)
	removeLines(set)
	for p := range missing.all() {
		set.remove(p)
	}
	isOuter := func(p pixel) bool {
		return p.x == 0 || p.y == 0 || p.x == set.columns-1 || p.y == set.rows-1 || missing.hasNear(p, 1)
	}
	areas := newPixelSet(set.rows, set.columns)
	rest := newPixelSet(set.rows, set.columns)
	rest.addAll(set)
	for start := range set.all() {
		size, reachesOut := 0, false
		takeGroup(set, start, func(p pixel) {
			size++
			reachesOut = reachesOut || isOuter(p)
		})
		if size >= smallestArea && reachesOut {
			takeGroup(rest, start, areas.add)
		}
	}
	return areas
}
