package screen

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
)

// A pass over the scene holds up to mostStrips at once, each of about stripSamples.
const stripSamples, mostStrips = 1 << 17, 24

// eachStrip reads some bands whole, a few rows at a time. Look sees several strips at once, in any order.
// What it returns, unless nil, is called in the order of the strips, one at a time.
func eachStrip(ctx context.Context, s source, bands []int, look func(strip *cube.Cube, top int) (then func())) error {
	height := max(1, min(s.Rows, stripSamples/(len(bands)*s.Columns)))
	slots := min(2*s.threads, max(1, mostStrips*stripSamples/(len(bands)*height*s.Columns)))
	strips := make([]cube.Cube, slots)
	pending := make([]func(), slots)
	line := parallel.Line{Workers: s.threads, Slots: slots}
	line.Start = func(_, slot, index int) error {
		w := cube.Window{Y: index * height, Width: s.Columns, Height: min(height, s.Rows-index*height)}
		memory := buffer.Sized(strips[slot].Data, len(bands)*w.Height*w.Width)
		strips[slot] = cube.Cube{Bands: len(bands), Rows: w.Height, Columns: w.Width, Data: memory}
		if err := s.Read(ctx, w, bands, &strips[slot], 1); err != nil {
			return err
		}
		pending[slot] = look(&strips[slot], w.Y)
		return nil
	}
	line.InOrder = func(slot, _ int) {
		if pending[slot] != nil {
			pending[slot]()
		}
	}
	return line.Run((s.Rows + height - 1) / height)
}

// eachPixel visits every pixel of the probe bands, several at once.
func eachPixel(ctx context.Context, s source, probes []int, visit func(pixel, spectrum)) error {
	return eachStrip(ctx, s, probes, func(strip *cube.Cube, top int) func() {
		for row := range strip.Rows {
			for x := range strip.Columns {
				visit(pixel{x, top + row}, spectrumAt(strip, row, x))
			}
		}
		return nil
	})
}
