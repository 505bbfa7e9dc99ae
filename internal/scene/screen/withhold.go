package screen

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/scene"
)

// withholder reads a scene with its fill withheld: missing to a method, and kept in the output.
type withholder struct {
	scene.Reader
	sentinels []float32
	pixels    *pixelSet // or nil
	// In the partial pixels, if there are any, only the samples that have partialValue are fill.
	partial      *pixelSet
	partialValue float32
}

func (h *withholder) withhold(pixels *pixelSet) {
	if h.pixels != nil {
		pixels.addAll(h.pixels)
	}
	h.pixels = pixels
}

func (h *withholder) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := h.Reader.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	for row := range w.Height {
		for _, sentinel := range h.sentinels {
			withholdValue(into.Row(row), sentinel)
		}
		if h.pixels != nil {
			withholdIn(h.pixels, into, w, row, func(float32) bool { return true })
		}
		if h.partial != nil {
			withholdIn(h.partial, into, w, row, func(v float32) bool { return v == h.partialValue })
		}
	}
	return nil
}

func withholdValue(samples []float32, value float32) {
	for i, v := range samples {
		if v == value {
			samples[i] = raw.Withheld()
		}
	}
}

// withholdIn withholds the samples that are fill among a set's pixels, in one row of a window.
func withholdIn(set *pixelSet, c *cube.Cube, w cube.Window, row int, isFill func(float32) bool) {
	start := (w.Y+row)*set.columns + w.X
	pixels := slices.Collect(set.between(start, start+w.Width))
	for band := range c.Bands {
		line := c.Line(band, row)
		for _, p := range pixels {
			if isFill(line[p.x-w.X]) {
				line[p.x-w.X] = raw.Withheld()
			}
		}
	}
}
