package scene

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/numeric/kernel"
)

// Layer takes one value for each sample in some bands of a window. It calls `fill` for each stretch of a line, on any goroutine,
// with the band's place in `bands`, and the scene's row and column at which the stretch starts. Calls may run at the same time, and never overlap.
type Layer[T any] func(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []T)) error

// Layers take what is known of each sample besides its value. Either may be nil.
//
// They are not blended: each pixel has those of the tile that counts most there. So they need no memory of their own,
// and cannot change the tiles, or with them the result.
type Layers struct {
	// Uncertainty is a standard deviation, or NaN.
	Uncertainty Layer[float32]
	Flags       Layer[cube.Flag]
	// Storable, if set, gives the range to which the output clamps a band of the scene.
	Storable func(band int) (low, high float32)
}

// tileLayers are what a method left for a tile that lies at `window`.
type tileLayers struct {
	window cube.Window
	pixels *cube.Cube
	// solved is the part of the scene that the flags and the uncertainty cover. The rest of the tile is missing.
	solved      cube.Window
	flags       *cube.Flags
	uncertainty *cube.Cube // or nil
	// These have one for each of the tile's bands.
	storable    []kernel.Range
	calibration []ResponseError
}

var unbounded = kernel.Range{Low: float32(math.Inf(-1)), High: float32(math.Inf(1))}

func (l Layers) write(ctx context.Context, t tileLayers, core cube.Window, bands []int, response *Response, threads int) error {
	if l.Uncertainty == nil && l.Flags == nil {
		return nil
	}
	t.storable, t.calibration = slices.Repeat([]kernel.Range{unbounded}, len(bands)), make([]ResponseError, len(bands))
	for i, band := range bands {
		if l.Storable != nil {
			t.storable[i].Low, t.storable[i].High = l.Storable(band)
		}
		if response != nil && response.Errors != nil {
			t.calibration[i] = response.Errors[band]
		}
	}
	if l.Uncertainty != nil {
		if err := l.Uncertainty(ctx, core, bands, threads, t.fillUncertainty); err != nil {
			return err
		}
	}
	if l.Flags == nil {
		return nil
	}
	return l.Flags(ctx, core, bands, threads, t.fillFlags)
}

// solvedPart returns the part of a line of the scene that was solved, counted from its first column.
func (t tileLayers) solvedPart(row, column, width int) (from, to int) {
	if row < t.solved.Y || row >= t.solved.Y+t.solved.Height {
		return 0, 0
	}
	from = min(max(t.solved.X-column, 0), width)
	return from, max(from, min(t.solved.X+t.solved.Width-column, width))
}

func (t tileLayers) fillUncertainty(band, row, column int, line []float32) {
	from, to := t.solvedPart(row, column, len(line))
	if t.uncertainty == nil {
		to = from
	}
	if to > from {
		copy(line[from:to], t.uncertainty.Line(band, row-t.solved.Y)[column+from-t.solved.X:])
	}
	for _, margin := range [...][]float32{line[:from], line[to:]} {
		for x := range margin {
			margin[x] = float32(math.NaN())
		}
	}
	storable, calibration := t.storable[band], t.calibration[band]
	isCalibrated := calibration != ResponseError{}
	if storable == unbounded && !isCalibrated {
		return
	}
	for x, v := range t.values(band, row, column, len(line)) {
		if isCalibrated || v < storable.Low || v > storable.High {
			clamped := max(storable.Low-v, v-storable.High, 0)
			line[x] = float32(math.Sqrt(float64(line[x]*line[x] + calibration.varianceAt(v) + clamped*clamped)))
		}
	}
}

func (t tileLayers) values(band, row, column, count int) []float32 {
	return t.pixels.Line(band, row-t.window.Y)[column-t.window.X:][:count]
}

func (t tileLayers) fillFlags(band, row, column int, line []cube.Flag) {
	clear(line)
	if from, to := t.solvedPart(row, column, len(line)); to > from {
		copy(line[from:to], t.flags.Line(band, row-t.solved.Y)[column+from-t.solved.X:])
	}
	storable := t.storable[band]
	for x, v := range t.values(band, row, column, len(line)) {
		switch {
		case v >= storable.Low && v <= storable.High:
		case raw.IsWithheld(v):
			line[x] = line[x]&cube.Defect | cube.Passed
		case cube.Missing(v):
			line[x] = cube.NoSample
		default:
			line[x] |= cube.Clipped
		}
	}
}
