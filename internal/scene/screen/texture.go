package screen

import (
	"math"
	"slices"

	"hsiclean/cube"
)

// mostLevels is how many distinct values a band of labels may show in the sample.
const mostLevels = 64

// levels are distinct values, sorted.
type levels []float32

// with adds values, and stops once there are more than `limit`.
func (l levels) with(values []float32, limit int) levels {
	for i, v := range values {
		if cube.Missing(v) || (i > 0 && v == values[i-1]) {
			continue
		}
		place, known := slices.BinarySearch(l, v)
		if !known {
			l = slices.Insert(l, place, v)
		}
		if len(l) > limit {
			break
		}
	}
	return l
}

// couldBeCodes reports whole numbers, or two values of any kind.
func (l levels) couldBeCodes() bool { return len(l) <= 2 || areWhole(l) }

// areWhole passes over missing values.
func areWhole(values []float32) bool {
	return !slices.ContainsFunc(values, func(v float32) bool { return math.Abs(float64(v)-math.Trunc(float64(v))) > 0 })
}

// areConsecutive reports levels as classes are numbered. The lowest and the highest may be fill.
func (l levels) areConsecutive() bool {
	for i := 2; i < len(l)-1; i++ {
		if l[i] != l[i-1]+1 {
			return false
		}
	}
	return true
}

// areBits reports single flags: zero and powers of two, more of them than counting from 0 gives.
func (l levels) areBits() bool {
	const fewest = 5
	isOther := func(v float32) bool {
		fraction, _ := math.Frexp(float64(v))
		return v != 0 && fraction != 0.5
	}
	return len(l) >= fewest && !slices.ContainsFunc(l, isOther)
}

// texture is how the values of a band with few levels follow each other along the rows.
type texture struct {
	// same is the share of neighbours that are equal. sameOffMode leaves out the commonest level.
	same, sameOffMode float64
	// Of the changes, gradual is the share that go to the next level, and speckled the share undone at once.
	gradual, speckled float64
}

// textureOf skips the pixels that `ignored` marks, row by row.
func textureOf(sample *cube.Cube, band int, l levels, ignored []bool) texture {
	pairs := make([]float64, len(l))
	equal := make([]float64, len(l))
	var allPairs, allEqual, gradual, speckled float64
	for row := range sample.Rows {
		line := sample.Line(band, row)
		for x := 1; x < len(line); x++ {
			if ignored[row*sample.Columns+x] || cube.Missing(line[x]) || cube.Missing(line[x-1]) {
				continue
			}
			level, _ := slices.BinarySearch(l, line[x])
			pairs[level]++
			allPairs++
			if line[x] == line[x-1] {
				equal[level]++
				allEqual++
				continue
			}
			before, _ := slices.BinarySearch(l, line[x-1])
			if level == before+1 || level == before-1 {
				gradual++
			}
			if x+1 < len(line) && line[x+1] == line[x-1] {
				speckled++
			}
		}
	}
	if allPairs == allEqual {
		return texture{same: 1, sameOffMode: 1}
	}
	mode := slices.Index(pairs, slices.Max(pairs))
	changes := allPairs - allEqual
	return texture{
		same:        allEqual / allPairs,
		sameOffMode: (allEqual - equal[mode]) / max(1, allPairs-pairs[mode]),
		gradual:     gradual / changes,
		speckled:    speckled / changes,
	}
}

// repeatedPixels marks those that equal their left neighbour in the given bands. They are fill, or
// come of resampling, and would make any band look like a map. No bands mark nothing.
func repeatedPixels(sample *cube.Cube, bands []int) []bool {
	repeated := make([]bool, sample.Rows*sample.Columns)
	for row := range sample.Rows {
		for x := 1; x < sample.Columns; x++ {
			differs := func(band int) bool { return sample.At(band, row, x) != sample.At(band, row, x-1) }
			repeated[row*sample.Columns+x] = len(bands) > 0 && !slices.ContainsFunc(bands, differs)
		}
	}
	return repeated
}
