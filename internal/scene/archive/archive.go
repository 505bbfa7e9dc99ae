// Package archive measures an instrument on one scene after another, and applies the calibration that results.
package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/pattern"
	"hsiclean/internal/scene/smile"
)

// Input is one scene. Of what is Known of it, only the marks are used.
type Input struct {
	scene.Scene
	Selection scene.Selection
	// Spectra has a wavelength or NaN for each of the scene's bands.
	Spectra smile.Known
	// Dead may be nil. It lists detectors that are known to be, and which the scene does not show because they are repaired.
	Dead scene.DeadDetectors
}

// Archive pools scenes, in memory that does not grow with their number. The zero value is empty.
type Archive struct {
	// first decides which detectors are measured: its window's columns, in its used bands.
	first scene.Selection
	// wavelengths and levels are by the file's bands, and measured lists some of those.
	wavelengths []float64
	levels      []level
	measured    []int
	// units are those that the first scene declares, by the file's band.
	units map[int]smile.Unit

	scenes, slanted int
	faults          []scene.Fault
	patterns        *pattern.Pool
	hasPatterns     bool
	smile           smilePool
	// knownDead is by the file's band and the window's column.
	knownDead map[[2]int]bool
}

// ErrNoBands is for a scene in which no band varies.
var ErrNoBands = errors.New("it has no band to measure: all are bad, empty, constant or not part of a spectrum")

// Add measures a scene. After an error of reading, the archive is spoilt.
func (a *Archive) Add(ctx context.Context, in Input, limits scene.Limits) error {
	limits = limits.WithDefaults()
	if len(in.Used) == 0 {
		return ErrNoBands
	}
	if err := a.checkDetectors(in); err != nil {
		return err
	}
	s, _, err := in.WithKnown(ctx, limits.Threads)
	if err != nil {
		return err
	}
	s.Known = scene.Known{}
	levels, found, err := sampleLevels(ctx, s, in.Spectra.Angle, limits)
	if err != nil {
		return err
	}
	if err := a.checkLevels(levels, in.Selection.Bands); err != nil {
		return err
	}
	if a.scenes == 0 {
		a.start(in, levels)
	}
	a.scenes++
	a.faults = scene.AddFaults(a.faults, found.Faults, 1)
	for _, band := range s.Used {
		a.levels[in.Selection.Bands[band]].add(levels[band])
	}
	for band, columns := range in.Dead {
		for _, x := range columns {
			a.knownDead[[2]int{in.Selection.Bands[band], x}] = true
		}
	}
	in.Spectra.Angle = cmp.Or(in.Spectra.Angle, detectorsAngle(found))
	s, isSlanted, err := a.smile.add(ctx, s, in.Selection, in.Spectra, limits.Threads)
	if err != nil {
		return err
	}
	if isSlanted || runsAslant(found.StripeAngle) {
		a.slanted++
		return nil
	}
	return a.addPatterns(ctx, s, in.Selection.Bands, limits.Threads)
}

// detectorsAngle is that of the stripes, which show the lines more sharply than the smile does. It is nil for
// stripes that lie nearer to the rows, which are more likely those of frames.
func detectorsAngle(found scene.Findings) *float64 {
	if found.StripeAngle == nil || math.Abs(*found.StripeAngle) > 45 {
		return nil
	}
	return found.StripeAngle
}

// runsAslant reports lines that leave their column. Those along rows are a fault of frames, and leave the columns as they are.
func runsAslant(angle *float64) bool { return angle != nil && math.Remainder(*angle, 90) != 0 }

func (a *Archive) checkDetectors(in Input) error {
	if a.scenes == 0 {
		return nil
	}
	own, first := in.Selection.File, a.first.File
	if own.Bands != first.Bands || own.Columns != first.Columns {
		return fmt.Errorf("it has %s of %s, and the first scene %d of %d; measure the scenes of each instrument apart",
			text.Count(own.Bands, "band"), text.Count(own.Columns, "column"), first.Bands, first.Columns)
	}
	if band := spectral.FirstMismatch(in.Spectra.Wavelengths, in.Selection.Bands, a.wavelengths); band >= 0 {
		return fmt.Errorf("it has a band at %.1f nm where the first scene has one at %.1f nm; measure the scenes of each instrument apart",
			in.Spectra.Wavelengths[band], a.wavelengths[in.Selection.Bands[band]])
	}
	return a.checkUnits(in.Spectra.Units, in.Selection.Bands)
}

func (a *Archive) start(in Input, levels []level) {
	a.first = in.Selection
	a.knownDead = map[[2]int]bool{}
	a.levels = make([]level, a.first.File.Bands)
	a.smile = newSmilePool(a.first.File.Bands, in.Columns)
	a.wavelengths = slices.Repeat([]float64{math.NaN()}, a.first.File.Bands)
	for band, wavelength := range in.Spectra.Wavelengths {
		a.wavelengths[a.first.Bands[band]] = wavelength
	}
	a.units = map[int]smile.Unit{}
	for band, unit := range in.Spectra.Units {
		a.units[a.first.Bands[band]] = unit
	}
	var noise []float64
	for _, band := range in.Used {
		if inFile := a.first.Bands[band]; levels[band].variance > 0 && !slices.Contains(a.measured, inFile) {
			a.measured = append(a.measured, inFile)
			noise = append(noise, math.Sqrt(levels[band].variance))
		}
	}
	if noise != nil && in.Columns > 1 {
		a.patterns = pattern.NewPool(noise, in.Columns)
	}
}

// panelRows keeps a panel of a wide scene within 64 MB.
func panelRows(bands, columns int) int {
	const mostSamples, leastRows = 1 << 24, 16
	return min(pattern.PanelRows, max(leastRows, mostSamples/(bands*columns)))
}

// addPatterns takes the index in the file of each of the scene's bands.
func (a *Archive) addPatterns(ctx context.Context, s scene.Scene, inFile []int, threads int) error {
	if a.patterns == nil || s.Rows < 2 {
		return nil
	}
	var places, bands []int
	for _, band := range s.Used {
		if place := slices.Index(a.measured, inFile[band]); place >= 0 {
			places, bands = append(places, place), append(bands, band)
		}
	}
	if bands == nil {
		return nil
	}
	halves := [...]*pattern.Look{a.patterns.NewLook(), a.patterns.NewLook()}
	count := 2 * (s.Rows/(2*panelRows(len(a.measured), s.Columns)+1) + 1)
	for index := range count {
		top := index * s.Rows / count
		w := cube.Window{Y: top, Width: s.Columns, Height: (index+1)*s.Rows/count - top}
		panel := cube.New(len(bands), w.Height, w.Width)
		if err := s.Read(ctx, w, bands, panel, threads); err != nil {
			return err
		}
		halves[2*index/count].Add(spread(panel, places, len(a.measured)), threads)
	}
	a.patterns.Add(halves[0], halves[1])
	a.hasPatterns = true
	return nil
}

// spread puts the bands at their places among more, and the others are missing.
func spread(c *cube.Cube, places []int, bands int) *cube.Cube {
	if slices.Equal(places, bandlist.Indices(bands)) {
		return c
	}
	wide := &cube.Cube{Bands: bands, Rows: c.Rows, Columns: c.Columns, Data: slices.Repeat([]float32{float32(math.NaN())}, bands*c.Rows*c.Columns)}
	for row := range c.Rows {
		for band, place := range places {
			copy(wide.Line(place, row), c.Line(band, row))
		}
	}
	return wide
}

// Overhead is what an archive takes from the budget, besides the plan for its sample of a scene.
func Overhead(size scene.Size) scene.Overhead {
	const sampleBytes, panelCopies, sampleCopies = 4, 3, 2
	pooled := pattern.Memory(size.Bands, size.Columns)
	panels := int64(panelCopies * sampleBytes * size.Bands * size.Columns * panelRows(size.Bands, size.Columns))
	samples := int64(sampleCopies * sampleBytes * size.Bands * size.Cropped(scene.SurveySide).Pixels())
	return scene.Overhead{During: pooled + samples, Peak: pooled + panels}.WithKnown(size, false, true)
}
