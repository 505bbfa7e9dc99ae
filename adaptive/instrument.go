package adaptive

import (
	"context"
	"fmt"

	"hsiclean/adaptive/internal/instrument"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// Source is a scene that is read a window at a time.
type Source struct {
	Bands, Rows, Columns int
	// Read fills `into`, which has every band and the size of w. Missing samples are NaN.
	// It may use that many threads.
	Read func(ctx context.Context, w cube.Window, into *cube.Cube, threads int) error
	// Inside, if set, returns the part of a window that is worth reading, with no Width if none is.
	Inside func(w cube.Window) cube.Window
	// Room bounds the bytes that MeasureMemory counts; 0 means no bound. Stripes whose lines are too many
	// for it are not sought, and each Result's Fallback says so.
	Room int64
	// Spare is how many more bytes Measure may take to work on several windows at once. Then Read is called
	// from several goroutines. The result is the same.
	Spare int64
}

// Instrument is the model of the sensor that made a scene: its stripes, gains, pick-up and noise.
// Any number of Solvers may use one at the same time.
type Instrument struct {
	model *sensor.Model
	// mixing is worked out from the model once, for all tiles.
	mixing subspace.Mixing
	bands  int
	// ampleMiB is twice what all its lines need, because a plan gives them half of its memory.
	ampleMiB int64
	// window is the part of the scene that a Solver is given.
	window cube.Window
}

// Measure finds a scene's Instrument. It reads the scene through once, and again for slanted stripes and for
// each pick-up. Threads of 0 means all cores.
func Measure(ctx context.Context, s Source, threads int, o Options) (*Instrument, error) {
	return (&Solver{Threads: threads}).measure(ctx, s, o)
}

// MeasureMemory is the most bytes that Measure takes for the scene's lines, and that the Instrument keeps.
// They grow with the scene's sides, and not with its area. Measure also takes what 160x160 pixels and their Solver do.
func MeasureMemory(s Source) (measuring, kept int64) {
	return instrument.LinesMemory(instrument.Scene(s))
}

// Measure is the function of that name, in the Solver's threads and working memory.
func (s *Solver) Measure(ctx context.Context, source Source, o Options) (*Instrument, error) {
	if samples := source.Bands * source.Rows * source.Columns; source.Spare >= bytesPerValue*int64(samples) {
		// The Solver goes on to the whole scene. Memory that grew only then would be mapped twice.
		s.memory.samples.Matrix(1, samples)
		s.memory.cleaned.Matrix(1, samples)
	}
	return s.measure(ctx, source, o)
}

func (s *Solver) measure(ctx context.Context, source Source, o Options) (*Instrument, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	s.team = s.team.Resized(s.Threads)
	memory := instrument.Memory{
		Observed: &s.memory.samples, Cleaned: &s.memory.cleaned, Sample: &s.memory.sample,
		Flags: &s.memory.turnedFlags, Subspace: &s.memory.subspace,
	}
	found := &Instrument{model: new(sensor.Model), bands: source.Bands, window: cube.Window{Width: source.Columns, Height: source.Rows}}
	if source.Bands < fewestBands || source.Rows < 1 || source.Columns < 1 {
		return found, ctx.Err()
	}
	unbounded, _ := MeasureMemory(Source{Bands: source.Bands, Rows: source.Rows, Columns: source.Columns})
	found.ampleMiB = 2*unbounded>>20 + 1
	var err error
	found.model, err = instrument.Measure(ctx, s.team, instrument.Scene(source), instrument.Settings{Angle: o.StripeAngle, KeepAnomalies: o.RepairOnly}, memory)
	if err != nil {
		return nil, err
	}
	found.mixing = subspace.NewMixing(found.model.Correlation)
	return found, nil
}

// Within returns the instrument for a window of its scene, such as a tile.
func (i *Instrument) Within(w cube.Window) *Instrument {
	part := *i
	part.window = cube.Window{X: i.window.X + w.X, Y: i.window.Y + w.Y, Width: w.Width, Height: w.Height}
	isInside := w.X >= 0 && w.Y >= 0 && w.X+w.Width <= i.window.Width && w.Y+w.Height <= i.window.Height
	if !isInside {
		part.window = cube.Window{} // which no cube matches
	}
	return &part
}

// instrumentOf returns the Solver's Instrument, or else measures that of the cube.
func (s *Solver) instrumentOf(ctx context.Context, c *cube.Cube, o Options) (*Instrument, error) {
	if given := s.Instrument; given != nil {
		if given.bands != c.Bands || given.window.Height != c.Rows || given.window.Width != c.Columns {
			return nil, fmt.Errorf("the instrument is not for %d bands of %dx%d pixels; give Within a window of that size inside its scene",
				c.Bands, c.Rows, c.Columns)
		}
		return given, nil
	}
	// The cleaned cube's memory is not in use yet.
	source := Source{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns, Spare: bytesPerValue * int64(len(c.Data))}
	source.Read = func(_ context.Context, w cube.Window, into *cube.Cube, threads int) error {
		parallel.For(threads, w.Height, func(_, row int) {
			for band := range c.Bands {
				copy(into.Line(band, row), c.Line(band, w.Y+row)[w.X:])
			}
		})
		return nil
	}
	return s.Measure(ctx, source, o)
}
