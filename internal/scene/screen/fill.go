package screen

import (
	"context"
	"fmt"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/scene"
)

// Fill is a value that marks missing data, though no tag says so.
type Fill struct {
	// Value is nil if it differs by band.
	Value *float32
	// Pixels counts those that have it in every band. It is 0 for a value that also marks single samples.
	Pixels int
}

func (f Fill) note() string {
	const rest = "for undeclared fill, which stays as it is; --nodata none turns this search off"
	switch {
	case f.Value == nil:
		return fmt.Sprintf("took one repeated spectrum, in %d pixels, %s", f.Pixels, rest)
	case f.Pixels == 0:
		return fmt.Sprintf("took the value %g %s", *f.Value, rest)
	}
	return fmt.Sprintf("took the value %g, in %d pixels, %s", *f.Value, f.Pixels, rest)
}

// findFill returns the fill, and a reader of s that withholds it.
func findFill(ctx context.Context, s scene.Scene, sample *cube.Cube) ([]Fill, scene.Reader, error) {
	probes := probeBands(s.Used)
	counts := sentinelCounts{}
	repeats := newRepeatCounter(s.Columns)
	err := eachStrip(ctx, s, probes, func(strip *cube.Cube, _ int) bool {
		counts.add(strip.Data)
		repeats.add(strip)
		return true
	})
	if err != nil {
		return nil, nil, err
	}
	inSample := sentinelCounts{}
	inSample.add(sample.Data)
	for v, count := range inSample {
		counts[v] = max(counts[v], count)
	}
	hidden := withholder{Reader: s.Reader, sentinels: counts.isolated(sample)}
	var fills []Fill
	for _, v := range hidden.sentinels {
		fills = append(fills, Fill{Value: &v})
	}
	for _, candidate := range repeats.outstanding(len(probes)) {
		value := commonValue(candidate.values(len(probes)))
		if value != nil && slices.Contains(hidden.sentinels, *value) {
			continue
		}
		s.Reader = hidden
		pixels, err := fillPixels(ctx, s, probes, candidate)
		if err != nil {
			return nil, nil, err
		}
		if pixels != nil {
			fills = append(fills, Fill{Value: value, Pixels: pixels.count()})
			hidden.withhold(pixels)
		}
	}
	if fills == nil {
		return nil, hidden.Reader, nil
	}
	return fills, hidden, nil
}

// probeBands are spread evenly over the used ones.
func probeBands(used []int) []int {
	probes := make([]int, min(len(used), mostProbes))
	for i := range probes {
		probes[i] = used[(2*i+1)*len(used)/(2*len(probes))]
	}
	return probes
}

// commonValue is nil unless all values are the same.
func commonValue(values []float32) *float32 {
	if slices.Min(values) != slices.Max(values) {
		return nil
	}
	return &values[0]
}

// withholder reads a scene with its fill withheld: missing to a method, and kept in the output.
type withholder struct {
	scene.Reader
	sentinels []float32
	pixels    *pixelSet // or nil
}

func (h *withholder) withhold(pixels *pixelSet) {
	if h.pixels != nil {
		pixels.addAll(h.pixels)
	}
	h.pixels = pixels
}

func (h withholder) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := h.Reader.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	for row := range w.Height {
		for _, sentinel := range h.sentinels {
			withholdValue(into.Row(row), sentinel)
		}
		if h.pixels != nil {
			h.withholdPixels(into, w, row)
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

func (h withholder) withholdPixels(c *cube.Cube, w cube.Window, row int) {
	start := (w.Y+row)*h.pixels.columns + w.X
	pixels := slices.Collect(h.pixels.between(start, start+w.Width))
	for band := range c.Bands {
		line := c.Line(band, row)
		for _, p := range pixels {
			line[p.x-w.X] = raw.Withheld()
		}
	}
}
