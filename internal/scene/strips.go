package scene

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
)

// A pass over the scene holds up to mostStrips at once, each of about stripSamples.
const stripSamples, mostStrips = 1 << 17, 24

// EachStrip reads some bands whole, a few rows at a time. Look sees several strips at once, in any order.
// What it returns, unless nil, is called in the order of the strips, one at a time.
func (s Scene) EachStrip(ctx context.Context, bands []int, threads int, look func(strip *cube.Cube, top int) (then func())) error {
	height := max(1, min(s.Rows, stripSamples/(len(bands)*s.Columns)))
	slots := min(2*threads, max(1, mostStrips*stripSamples/(len(bands)*height*s.Columns)))
	strips := make([]cube.Cube, slots)
	pending := make([]func(), slots)
	line := parallel.Line{Workers: threads, Slots: slots}
	line.Start = func(ctx context.Context, _, slot, index int) error {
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
	return line.Run(ctx, (s.Rows+height-1)/height)
}

// MostProbes is how many bands are read whole to learn of a scene's pixels. Measured pixels are never equal in so many.
const MostProbes = 12

// ProbeBands are spread evenly over the used ones.
func (s Scene) ProbeBands() []int {
	probes := make([]int, min(len(s.Used), MostProbes))
	for i := range probes {
		probes[i] = s.Used[(2*i+1)*len(s.Used)/(2*len(probes))]
	}
	return probes
}
