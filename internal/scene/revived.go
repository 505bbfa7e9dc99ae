package scene

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// A working detector differs from a neighbour by no more than this many times what neighbours usually do.
const workingDistance = 3

// stillDead returns those of a band's dead detectors that a sample does not show at work.
// One that works changes, and follows the nearest detector that is not listed.
func stillDead(sample *cube.Cube, band int, listed []int) []int {
	isListed := func(x int) bool {
		_, found := slices.BinarySearch(listed, x)
		return found || x < 0 || x >= sample.Columns
	}
	var distances []float64
	for x := range sample.Columns - 1 {
		if d := columnDistance(sample, band, x, x+1); !isListed(x) && !isListed(x+1) && !math.IsNaN(d) {
			distances = append(distances, d)
		}
	}
	if distances == nil {
		return listed
	}
	limit := workingDistance * stat.Median(distances)
	return slices.DeleteFunc(slices.Clone(listed), func(x int) bool {
		for step := 1; step < sample.Columns; step++ {
			for _, other := range [...]int{x - step, x + step} {
				if !isListed(other) {
					return changesOften(sample, band, x) && columnDistance(sample, band, x, other) <= limit
				}
			}
		}
		return false
	})
}

// columnDistance is a root mean square, and NaN if no row has both.
func columnDistance(sample *cube.Cube, band, x, other int) float64 {
	var squares, count float64
	for row := range sample.Rows {
		if d := sample.At(band, row, x) - sample.At(band, row, other); !cube.Missing(d) {
			squares += float64(d) * float64(d)
			count++
		}
	}
	return math.Sqrt(squares / count)
}

func changesOften(sample *cube.Cube, band, x int) bool {
	const leastShare = 0.25
	changes := 0
	for row := 1; row < sample.Rows; row++ {
		if d := sample.At(band, row, x) - sample.At(band, row-1, x); d != 0 && !cube.Missing(d) {
			changes++
		}
	}
	return float64(changes) > leastShare*float64(sample.Rows)
}
