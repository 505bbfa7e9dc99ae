package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/scene"
)

// Samples are a scene as the caller gave it.
type Samples struct {
	scene.Reader
	scene.Size
}

// InMemory reads a cube, and never changes it.
func InMemory(c *cube.Cube) (Samples, error) {
	if err := checkShape(c); err != nil {
		return Samples{}, fmt.Errorf("the cube %w", err)
	}
	return Samples{windows{cube: c}, sizeOf(c)}, nil
}

func sizeOf(c *cube.Cube) scene.Size {
	return scene.Size{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns}
}

func checkShape(c *cube.Cube) error {
	if c == nil || c.Bands < 1 || c.Rows < 1 || c.Columns < 1 {
		return errors.New("is empty; it needs a band, a row and a column at least")
	}
	// A product of floats cannot wrap around.
	if float64(len(c.Data)) != float64(c.Bands)*float64(c.Rows)*float64(c.Columns) {
		return fmt.Errorf("has %d samples, not %d bands of %dx%d; make it with cube.New", len(c.Data), c.Bands, c.Rows, c.Columns)
	}
	return nil
}

// varyingBands leaves out those that are bad, empty or constant. An infinity is a value here, as it is to gdalio.
func varyingBands(ctx context.Context, s Samples, bad []int) ([]int, error) {
	good := slices.DeleteFunc(bandlist.Indices(s.Bands), func(band int) bool { return slices.Contains(bad, band) })
	flat := slices.Clone(good)
	firsts := map[int]float32{}
	memory, line := make([]float32, s.Bands*s.Columns), make([]float32, s.Columns)
	for row := 0; row < s.Rows && len(flat) > 0; row++ {
		read := &cube.Cube{Bands: len(flat), Rows: 1, Columns: s.Columns, Data: memory[:len(flat)*s.Columns]}
		if err := s.Read(ctx, cube.Window{Y: row, Width: s.Columns, Height: 1}, flat, read, 1); err != nil {
			return nil, err
		}
		var stillFlat []int
		for i, band := range flat {
			raw.Encode(buffer.Bytes(line), read.Line(i, 0), float32File)
			if !differs(line, firsts, band) {
				stillFlat = append(stillFlat, band)
			}
		}
		flat = stillFlat
	}
	return slices.DeleteFunc(good, func(band int) bool { return slices.Contains(flat, band) }), nil
}

// differs compares a line with the first value of its band, which it notes if there is none yet.
func differs(line []float32, firsts map[int]float32, band int) bool {
	first, seen := firsts[band]
	for _, v := range line {
		switch {
		case cube.Missing(v):
		case !seen:
			first, seen = v, true
			firsts[band] = v
		case v != first:
			return true
		}
	}
	return false
}

// windows reads and writes a cube through the codec of a Float32 file, which hides infinities from
// the solvers and gives them back. Withheld samples are not written, so the cube must start as a copy.
type windows struct {
	cube *cube.Cube
	// left and top say where the cube lies in the scene.
	left, top int
}

var float32File = raw.Coding{Type: raw.Float32}

func (c windows) line(w cube.Window, band, row int) []byte {
	return buffer.Bytes(c.cube.Line(band, w.Y-c.top+row)[w.X-c.left:][:w.Width])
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
