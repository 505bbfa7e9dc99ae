package hsiclean

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"

	"hsiclean/calibration"
	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/archive"
	"hsiclean/internal/scene/reference"
	"hsiclean/internal/scene/smile"
)

// known is the files that say what the user knows of a scene. Each may be absent.
type known struct {
	calibrationName string
	calibration     *calibration.Calibration
	defects, mask   *maskFile
}

type maskFile struct {
	name   string
	source *gdalio.Source
	// newMarks checks its size.
	newMarks func(scene.Reader, scene.Size, scene.Selection) (*scene.Marks, error)
}

// open refuses, before any slow work, what does not suit the source.
func (k *known) open(source *gdalio.Source, calibrationName, defectsName, maskName string) (err error) {
	if k.calibrationName = calibrationName; calibrationName != "" {
		if k.calibration, err = calibration.Load(calibrationName); err != nil {
			return err
		}
		if _, _, err := k.response(source); err != nil {
			return err
		}
	}
	if k.defects, err = openMask(defectsName, source, scene.NewMarks); err != nil {
		return err
	}
	k.mask, err = openMask(maskName, source, scene.NewPixelMarks)
	return err
}

func (k *known) masks() []*maskFile {
	return slices.DeleteFunc([]*maskFile{k.defects, k.mask}, func(m *maskFile) bool { return m == nil })
}

func (k *known) files() (names []string) {
	if k.calibration != nil {
		names = append(names, k.calibrationName)
	}
	for _, m := range k.masks() {
		names = append(names, m.source.Files()...)
	}
	return names
}

func (k *known) memory() (prepare, kept int64) {
	for _, m := range k.masks() {
		reading, held := m.source.Memory()
		prepare, kept = max(prepare, reading), kept+held
	}
	return prepare + kept, kept
}

func (k *known) close() {
	for _, m := range k.masks() {
		m.source.Close()
	}
}

func (k *known) response(source *gdalio.Source) (*scene.Response, [][]float32, error) {
	response, shifts, err := archive.Select(k.calibration, selectionOf(source), nanometres(source))
	if err != nil {
		return nil, nil, fmt.Errorf("the calibration %s: %w", k.calibrationName, err)
	}
	return response, shifts, nil
}

func selectionOf(source *gdalio.Source) (s scene.Selection) {
	s.File.Bands, s.File.Rows, s.File.Columns = source.FileSize()
	s.Window, s.Bands = source.Selection()
	return s
}

// nanometres has NaN for a band without a wavelength.
func nanometres(source *gdalio.Source) (wavelengths []float64) {
	for _, band := range source.Bands() {
		wavelength, isKnown := band.Nanometres()
		if !isKnown {
			wavelength = math.NaN()
		}
		wavelengths = append(wavelengths, wavelength)
	}
	return wavelengths
}

func checkWavelengths(name string, source *gdalio.Source) error {
	if slices.ContainsFunc(nanometres(source), func(v float64) bool { return v > 0 }) {
		return nil
	}
	return fault.Usage("%s: --desmile needs the bands' wavelengths, and it has none; give them with --wavelengths FILE", name)
}

// openMask returns nil for no name.
func openMask(name string, over *gdalio.Source, newMarks func(scene.Reader, scene.Size, scene.Selection) (*scene.Marks, error)) (*maskFile, error) {
	if name == "" {
		return nil, nil
	}
	source, err := gdalio.Open(name, gdalio.OpenOptions{AssumeSpectra: true})
	if err != nil {
		return nil, fmt.Errorf("the mask %w", err)
	}
	m := &maskFile{name: name, source: source, newMarks: newMarks}
	if _, err = m.marks(over); err == nil && !sharesGrid(source, over) {
		err = fmt.Errorf("the mask %s lies on another grid than the scene; resample it to the scene's, as gdalwarp does", name)
	}
	if err != nil {
		source.Close()
		return nil, err
	}
	return m, nil
}

// sharesGrid is true if either has no map, or the mask is of detectors. The mask covers the scene's whole file.
func sharesGrid(mask, over *gdalio.Source) bool {
	own, _, _ := mask.Placement()
	theirs, _, _ := over.Placement()
	_, rows, columns := mask.Size()
	if _, fileRows, _ := over.FileSize(); own == nil || theirs == nil || rows != fileRows {
		return true
	}
	window, _ := over.Selection()
	place := func(t []float64, x, y int) complex128 {
		return complex(t[0]+t[1]*float64(x)+t[2]*float64(y), t[3]+t[4]*float64(x)+t[5]*float64(y))
	}
	halfPixel := math.Hypot(theirs[1], theirs[4]) / 2
	isNear := func(x, y int) bool {
		return cmplx.Abs(place(own, x, y)-place(theirs, x-window.X, y-window.Y)) < halfPixel
	}
	return isNear(0, 0) && isNear(columns, rows)
}

func (m *maskFile) marks(over *gdalio.Source) (*scene.Marks, error) {
	var size scene.Size
	size.Bands, size.Rows, size.Columns = m.source.Size()
	marks, err := m.newMarks(m.source, size, selectionOf(over))
	if err != nil {
		return nil, fmt.Errorf("the mask %s: %w", m.name, err)
	}
	return marks, nil
}

// prepare returns the marks, and how many lie in the given bands.
func (m *maskFile) prepare(ctx context.Context, over *gdalio.Source, bands []int, folder string, r gdalio.Resources) (*scene.Marks, int64, error) {
	if err := m.source.Prepare(ctx, folder, r); err != nil {
		return nil, 0, err
	}
	marks, err := m.marks(over)
	if err != nil {
		return nil, 0, err
	}
	count, err := marks.Count(bands)
	return marks, count, err
}

// useMarks adds the user's masks, and the dead detectors that the references show.
func (c *contents) useMarks(ctx context.Context, source *gdalio.Source, k *known, folder string, r gdalio.Resources) error {
	if references := source.References(); references != nil {
		c.warnings = append(c.warnings, references.Warnings...)
		if len(slices.Concat(references.Dead...)) > 0 {
			c.scene.Known.Broken = append(c.scene.Known.Broken, scene.DeadDetectors(references.Dead))
		}
		if dead := reference.DeadPixels(references.DeadPixels); dead.Count() > 0 {
			c.scene.Known.Broken = append(c.scene.Known.Broken, dead)
		}
	}
	if k.defects != nil {
		marks, count, err := k.defects.prepare(ctx, source, c.scene.Used, folder, r)
		if err != nil {
			return err
		}
		c.notes = append(c.notes, fmt.Sprintf("%s marks %s to repair", filepath.Base(k.defects.name), text.Count(count, "sample")))
		if count > 0 {
			c.scene.Known.Broken = append(c.scene.Known.Broken, marks)
		}
	}
	if k.mask != nil {
		marks, count, err := k.mask.prepare(ctx, source, []int{0}, folder, r)
		if err != nil {
			return err
		}
		c.notes = append(c.notes, fmt.Sprintf("%s marks %s to leave alone", filepath.Base(k.mask.name), text.Count(count, "pixel")))
		c.scene.Known.Spared = marks
	}
	return nil
}

// spectraOf takes the product's table of centres, if it has one.
func spectraOf(source *gdalio.Source, angle *float64) *scene.Spectra {
	centres, table := source.Centres()
	known := smile.Known{Wavelengths: nanometres(source), Shifts: archive.Shifts(centres, selectionOf(source)), Angle: angle}
	for _, band := range source.Bands() {
		known.Units = append(known.Units, smile.Unit{Scale: cmp.Or(float32(band.Scale), 1), Offset: float32(band.Offset)})
	}
	return &scene.Spectra{Known: known, Table: table}
}

// useInstrument adds the calibration and what the removal of smile needs.
func (c *contents) useInstrument(source *gdalio.Source, k *known, desmile bool, angle *float64) error {
	if desmile {
		c.scene.Known.Desmile = spectraOf(source, angle)
	}
	if k.calibration == nil {
		return nil
	}
	response, shifts, err := k.response(source)
	c.scene.Known.Response = response
	note := "started from the calibration " + filepath.Base(k.calibrationName)
	if k.calibration.Scenes > 0 {
		note += ", of " + text.Count(k.calibration.Scenes, "scene")
	}
	c.notes = append(c.notes, note)
	if spectra := c.scene.Known.Desmile; spectra != nil && spectra.Shifts == nil {
		spectra.Shifts, spectra.Table = shifts, scene.CalibrationTable
	}
	return err
}

// checkUnshifted refuses what needs the samples' own zero, in a file that is read shifted and scaled.
func (c *contents) checkUnshifted(name string) error {
	if c.scales == nil {
		return nil
	}
	return fmt.Errorf("%s: its values are too large, too small or too far from zero for Float32, in which an instrument is measured and corrected; rescale them first", name)
}
