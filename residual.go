package hsiclean

import (
	"context"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/scene"
)

// residualSamples bounds the windows that are subtracted at a time.
const residualSamples = 1 << 20

// writeResidual writes the input less the output as it is stored.
func writeResidual(ctx context.Context, f *files, input scene.Scene, passed []int, threads int) error {
	if err := f.residual.Copy(ctx, passed, gdalio.Resources{Threads: threads}); err != nil {
		return err
	}
	written := f.output.Written()
	pixels := residualSamples / max(len(input.Used), 1)
	width := min(input.Columns, max(1, pixels))
	height := max(1, pixels/width)
	var before, after cube.Cube
	for top := 0; top < input.Rows; top += height {
		for left := 0; left < input.Columns; left += width {
			w := cube.Window{X: left, Y: top, Width: min(width, input.Columns-left), Height: min(height, input.Rows-top)}
			resize(&before, len(input.Used), w)
			resize(&after, len(input.Used), w)
			if err := input.Read(ctx, w, input.Used, &before, threads); err != nil {
				return err
			}
			if err := written.Read(ctx, w, input.Used, &after, threads); err != nil {
				return err
			}
			subtract(before.Data, after.Data)
			if err := f.residual.Write(ctx, w, input.Used, &before, threads); err != nil {
				return err
			}
		}
	}
	return nil
}

// resize reuses the cube's memory where it can.
func resize(c *cube.Cube, bands int, w cube.Window) {
	*c = cube.Cube{Bands: bands, Rows: w.Height, Columns: w.Width, Data: buffer.Sized(c.Data, bands*w.Height*w.Width)}
}

// subtract leaves nodata where either sample is missing.
func subtract(from, values []float32) {
	for i, v := range values {
		from[i] -= v
		if cube.Missing(from[i]) {
			from[i] = raw.NoData[float32]()
		}
	}
}
