// Package mask finds the pixels that have no data in any band: the nodata mask.
package mask

import (
	"bytes"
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
	for i := range voids {
		voids[i] = true
	}
	for band := 0; band < c.Bands && valid < c.Columns; band++ {
		line := c.Line(band, row)
		// A row of nodata is the same in every band, and comparing bytes is far quicker than testing samples.
		if band > 0 && bytes.Equal(buffer.Bytes(line), buffer.Bytes(c.Line(band-1, row))) {
			continue
		}
		for i, v := range line {
			if voids[i] && !cube.Missing(v) {
				voids[i] = false
				valid++
			}
		}
	}
	return valid
}

// Row returns one row of an image with that many columns.
func (v Voids) Row(row, columns int) Voids { return v[row*columns:][:columns] }

// Clear zeroes the void pixels of one image row, given as a matrix with a row for each pixel.
func (v Voids) Clear(row int, pixels linalg.Matrix) {
	for column, void := range v.Row(row, pixels.Rows) {
		if void {
			clear(pixels.Row(column))
		}
	}
}
