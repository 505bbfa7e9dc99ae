// Package mask finds the pixels that have no data in any band: the nodata mask.
package mask

import (
	"bytes"
	"slices"
	"sync/atomic"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/numeric/linalg"
)

// Voids is true, row by row, at each pixel with no usable sample.
type Voids []bool

// Mask says which pixels of a cube have data.
type Mask struct {
	// Voids starts as the pixels with no valid sample. The fit adds those whose samples are all stuck.
	Voids Voids
	// Pixels counts those with any valid sample, stuck or not.
	Pixels int
}

// Find returns the mask of a cube.
func Find(team work.Team, c *cube.Cube) Mask {
	voids := make(Voids, c.Rows*c.Columns)
	var pixels atomic.Int64
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		valid := markRow(voids.Row(row, c.Columns), c, row)
		pixels.Add(int64(valid))
	})
	return Mask{Voids: voids, Pixels: int(pixels.Load())}
}

func markRow(voids Voids, c *cube.Cube, row int) (valid int) {
	for i, v := range c.Line(0, row) {
		voids[i] = cube.Missing(v)
	}
	for from, to := 0, 0; from < len(voids); from = to {
		for to < len(voids) && voids[to] == voids[from] {
			to++
		}
		if voids[from] {
			valid += unmarkValid(voids[from:to], c, row, from)
		} else {
			valid += to - from
		}
	}
	return valid
}

// unmarkValid looks in the other bands at a run of pixels that the first lacks, and counts those that have data.
func unmarkValid(run Voids, c *cube.Cube, row, first int) (valid int) {
	samples := func(band int) []float32 { return c.Line(band, row)[first:][:len(run)] }
	for band := 1; band < c.Bands && valid < len(run); band++ {
		// Nodata is the same in every band, and comparing bytes is far quicker than testing samples.
		if bytes.Equal(buffer.Bytes(samples(band)), buffer.Bytes(samples(band-1))) {
			continue
		}
		for i, v := range samples(band) {
			if run[i] && !cube.Missing(v) {
				run[i] = false
				valid++
			}
		}
	}
	return valid
}

// Row returns one row of an image with that many columns.
func (v Voids) Row(row, columns int) Voids { return v[row*columns:][:columns] }

// Others counts the pixels that are not void.
func (v Voids) Others() (count int) {
	for _, void := range v {
		if !void {
			count++
		}
	}
	return count
}

// Span returns the columns of a Row between its margins of voids, widened to whole vectors of the kernels.
func (v Voids) Span() (from, to int) {
	const vector = 16
	from = slices.Index(v, false)
	if from < 0 {
		return 0, 0
	}
	to = len(v)
	for v[to-1] {
		to--
	}
	return from / vector * vector, min(len(v), work.Pieces(to, vector)*vector)
}

// Clear zeroes the void pixels of one image row, given as a matrix with a row for each pixel.
func (v Voids) Clear(row int, pixels linalg.Matrix) {
	for column, void := range v.Row(row, pixels.Rows) {
		if void {
			clear(pixels.Row(column))
		}
	}
}
