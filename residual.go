package hsiclean

import (
	"context"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/raw"
)

// subtract writes the residual: the input less the output as it is stored.
func (j *job) subtract(ctx context.Context) error {
	if j.residual == nil {
		return nil
	}
	if err := j.residual.Copy(ctx, j.passed, gdalio.Resources{Threads: j.Threads}); err != nil {
		return err
	}
	written, whole := j.output.Written(), j.whole()
	const samples = 1 << 20
	width := min(whole.Width, max(1, samples/max(len(j.used), 1)))
	height := max(1, samples/max(len(j.used), 1)/width)
	var memory [2][]float32
	for top := 0; top < whole.Height; top += height {
		for left := 0; left < whole.Width; left += width {
			w := cube.Window{X: left, Y: top, Width: min(width, whole.Width-left), Height: min(height, whole.Height-top)}
			var cubes [2]*cube.Cube
			for i, from := range []*gdalio.Source{j.source, written} {
				memory[i] = buffer.Sized(memory[i], len(j.used)*w.Height*w.Width)
				cubes[i] = &cube.Cube{Bands: len(j.used), Rows: w.Height, Columns: w.Width, Data: memory[i]}
				if err := from.Read(ctx, w, j.used, cubes[i], j.Threads); err != nil {
					return err
				}
			}
			for i, after := range cubes[1].Data {
				if cubes[0].Data[i] -= after; cube.Missing(cubes[0].Data[i]) {
					cubes[0].Data[i] = raw.NoData[float32]()
				}
			}
			if err := j.residual.Write(ctx, w, j.used, cubes[0], j.Threads); err != nil {
				return err
			}
		}
	}
	return nil
}
