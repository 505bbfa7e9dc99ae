package pipeline

import (
	"context"
	"errors"
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/raw"
)

func checkShape(c *cube.Cube) error {
	if c == nil || c.Bands < 1 || c.Rows < 1 || c.Columns < 1 {
		return errors.New("the cube is empty; it needs a band, a row and a column at least")
	}
	// A product of floats cannot wrap around.
	if float64(len(c.Data)) != float64(c.Bands)*float64(c.Rows)*float64(c.Columns) {
		return fmt.Errorf("the cube has %d samples, not %d bands of %dx%d; make it with cube.New", len(c.Data), c.Bands, c.Rows, c.Columns)
	}
	return nil
}

// splitBands skips the bands that are empty or constant.
func splitBands(c *cube.Cube) (used, skipped []int) {
	for band := range c.Bands {
		if varies(c, band) {
			used = append(used, band)
		} else {
			skipped = append(skipped, band)
		}
	}
	return used, skipped
}

// varies reports two different values in a band. An infinity is a value here, as it is to gdalio.
func varies(c *cube.Cube, band int) bool {
	var first float32
	seen := false
	for row := range c.Rows {
		for _, v := range c.Line(band, row) {
			switch {
			case cube.Missing(v):
			case !seen:
				first = v
				seen = true
			case v != first:
				return true
			}
		}
	}
	return false
}

// windows reads and writes a cube through the codec of a Float32 file, which hides infinities from
// the solvers and gives them back. Withheld samples are not written, so the cube must start as a copy.
type windows struct{ cube *cube.Cube }

var float32File = raw.Coding{Type: raw.Float32}

func (c windows) line(w cube.Window, band, row int) []byte {
	return buffer.Bytes(c.cube.Line(band, w.Y+row)[w.X:][:w.Width])
}

func (c windows) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	parallel.For(threads, w.Height, func(_, row int) {
		for i, band := range bands {
			raw.Decode(into.Line(i, row), c.line(w, band, row), float32File)
		}
	})
	return ctx.Err()
}

func (c windows) Write(ctx context.Context, w cube.Window, bands []int, from *cube.Cube, threads int) error {
	parallel.For(threads, w.Height, func(_, row int) {
		for i, band := range bands {
			raw.Encode(c.line(w, band, row), from.Line(i, row)[:w.Width], float32File)
		}
	})
	return ctx.Err()
}
