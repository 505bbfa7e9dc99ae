package scene

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/scene/smile"
)

// Spectra is what is known of all of a scene's bands, to remove its smile.
type Spectra struct {
	smile.Known
	// Table names where the Shifts come from.
	Table string
}

// CalibrationTable is the Table of shifts that come with the scene's Response.
const CalibrationTable = "the calibration"

// SmileNeeds says why a scene may not show its smile.
const SmileNeeds = "that needs 400 pixels, 16 columns, and 12 bands that are above zero and lie side by side in the spectrum"

// desmiler works on both sides of a method. Resampling goes after it, because that would spread a dead line or an
// impulse to the bands beside it.
type desmiler struct {
	model *smile.Model
	used  []int
	pins  []pins
}

// MeasureSmile returns nil if the scene cannot show it.
func (s Scene) MeasureSmile(ctx context.Context, known smile.Known, threads int) (*smile.Model, error) {
	d, err := s.newDesmiler(ctx, known, threads)
	return d.model, err
}

func (s Scene) newDesmiler(ctx context.Context, known smile.Known, threads int) (desmiler, error) {
	lattice, err := s.ReadLattice(ctx, smile.Side, threads)
	if err != nil {
		return desmiler{}, err
	}
	known.Wavelengths = bandlist.Pick(known.Wavelengths, s.Used)
	if known.Shifts != nil {
		known.Shifts = bandlist.Pick(known.Shifts, s.Used)
	}
	if known.Units != nil {
		known.Units = bandlist.Pick(known.Units, s.Used)
	}
	return desmiler{model: smile.Measure(lattice, s.Rows, s.Columns, known, threads), used: s.Used, pins: findPins(lattice)}, nil
}

// WithoutSmileLevel divides out the smile's effect on the mean spectrum, so that it is not taken for stripes.
func (s Scene) WithoutSmileLevel(model *smile.Model) Scene {
	none := float32(math.NaN())
	s.Reader = flatteningReader{s.Reader, desmiler{model: model, used: s.Used, pins: slices.Repeat([]pins{{0, none}}, len(s.Used))}}
	return s
}

// tell returns a note of what is done, or a warning that nothing is.
func (d desmiler) tell(spectra *Spectra) (notes, warnings []string) {
	if d.model == nil {
		return nil, []string{"The smile was not removed: " + SmileNeeds + "."}
	}
	if !d.model.IsClear() {
		return nil, []string{fmt.Sprintf("No smile was removed, because none stands clear of the ground and the stripes: the scene shows %.2f ± %.2f nm. "+
			"A longer scene may, or give --calibration from several.", d.model.Size(), d.model.SizeError())}
	}
	source := "measured on the scene"
	switch {
	case d.model.UsesKnown:
		source = "as " + spectra.Table + " gives it"
	case spectra.Shifts != nil:
		source += ", which does not show that of " + spectra.Table
	case d.model.Angle() != 0:
		source += fmt.Sprintf(" along lines at %.1f degrees", d.model.Angle())
	}
	return []string{fmt.Sprintf("removed a smile of %.2f nm, %s", d.model.Size(), source)}, nil
}

type flatteningReader struct {
	Reader
	desmiler
}

func (r flatteningReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.Reader.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	parallel.For(parallel.Threads(threads), len(bands), func(_, i int) {
		place := slices.Index(r.used, bands[i])
		for row := 0; row < w.Height && place >= 0; row++ {
			r.model.Flatten(into.Line(i, row), place, w.Y+row, w.X, r.pins[place].hold)
		}
	})
	return nil
}

// correct changes the window, which is the top left corner of the cube.
func (d desmiler) correct(w cube.Window, pixels *cube.Cube, threads int) {
	parallel.For(threads, w.Height, func(_, row int) {
		samples := linalg.Dense(pixels.Bands, pixels.Columns, pixels.Row(row)).Block(0, 0, pixels.Bands, w.Width)
		d.model.Correct(samples, w.Y+row, w.X, func(band int, v float32) bool { return d.pins[band].hold(v) })
	})
}

// WithKnown adds what it takes to use a calibration and to remove smile: before the method measures, and beside it.
func (o Overhead) WithKnown(size Size, isCalibrated, desmiles bool) Overhead {
	const sampleBytes, smileCopies, smileTables, responseTables = 4, 6, 8, 8
	var before, beside int64
	line := sampleBytes * int64(size.Bands) * int64(size.Columns)
	if isCalibrated {
		before, beside = line*judgedRows, line*responseTables
	}
	if desmiles {
		before = max(before, smileCopies*sampleBytes*int64(size.Bands*size.Cropped(smile.Side).Pixels()))
		beside += smileTables * max(line, sampleBytes*int64(size.Bands*min(smile.MostLines, size.Rows+size.Columns)))
	}
	return Overhead{During: o.During + beside, Peak: max(o.Peak, o.During+before) + beside}
}

func (g *group) startDesmiling(ctx context.Context, calibrationFits bool, threads int) (err error) {
	spectra := g.scene.Known.Desmile
	if spectra == nil {
		return nil
	}
	if spectra.Table == CalibrationTable && spectra.Shifts != nil && !calibrationFits {
		spectra = &Spectra{Known: spectra.Known}
		spectra.Shifts = nil
		g.warnings = append(g.warnings, "The calibration's smile was not used, because the calibration does not fit most bands of this scene.")
	}
	defer debug.FreeOSMemory() // the plan gives the same memory to the tiles
	if g.desmiler, err = g.scene.newDesmiler(ctx, spectra.Known, threads); err != nil {
		return err
	}
	notes, warnings := g.desmiler.tell(spectra)
	g.notes, g.warnings = append(g.notes, notes...), append(g.warnings, warnings...)
	if g.desmiler.model != nil && !g.desmiler.model.IsClear() {
		g.desmiler.model = nil
	}
	if g.desmiler.model != nil {
		g.scene.Reader = flatteningReader{g.scene.Reader, g.desmiler}
	}
	return nil
}
