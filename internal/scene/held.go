package scene

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
)

// heldReader serves the used bands of a scene that is one tile from memory, so that its file is read only once.
type heldReader struct {
	samples *cube.Cube
	used    []int
}

func (s Scene) hold(ctx context.Context, threads int) (heldReader, error) {
	samples := &cube.Cube{Bands: len(s.Used), Rows: s.Rows, Columns: s.Columns}
	samples.Data = buffer.Sized(samples.Data, len(s.Used)*s.Pixels())
	return heldReader{samples, s.Used}, s.Read(ctx, cube.Window{Width: s.Columns, Height: s.Rows}, s.Used, samples, threads)
}

func (r heldReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	places := make([]int, len(bands))
	for i, band := range bands {
		places[i] = slices.Index(r.used, band)
	}
	parallel.For(threads, w.Height, func(_, row int) {
		for i, place := range places {
			copy(into.Line(i, row), r.samples.Line(place, w.Y+row)[w.X:])
		}
	})
	return ctx.Err()
}
