package job

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/archive"
	"hsiclean/internal/scene/reference"
)

// Known is what the caller knows of a scene, as pipeline.Options describes it. Each part may be absent.
type Known struct {
	Wavelengths                []float64
	BadBands                   []int
	Calibration                *calibration.Calibration
	Dark, White, Defects, Mask *cube.Cube
	Desmile                    bool
}

// corrects reports that samples change whatever the method.
func (k Known) corrects() bool {
	return k.Calibration != nil || k.Defects != nil || k.Desmile || k.hasReferences()
}

func (k Known) hasReferences() bool { return k.Dark != nil || k.White != nil }

// validate refuses, before any slow work, what does not suit the scene.
func (k Known) validate(size scene.Size) error {
	if k.Wavelengths != nil && len(k.Wavelengths) != size.Bands {
		return fault.Usage("there are %d wavelengths for %d bands; give one for each band", len(k.Wavelengths), size.Bands)
	}
	if k.Desmile && !slices.ContainsFunc(k.Wavelengths, func(v float64) bool { return v > 0 }) {
		return fault.Usage("to remove smile takes the bands' wavelengths; give them in nanometres")
	}
	for i, band := range k.BadBands {
		if band < 0 || band >= size.Bands || slices.Contains(k.BadBands[:i], band) {
			return fault.Usage("%d cannot be a bad band; name each once, from 0 to %d", band, size.Bands-1)
		}
	}
	_, defectsErr := marksOf("the map of defects", k.Defects, size, scene.NewMarks)
	_, maskErr := marksOf("the mask", k.Mask, size, scene.NewPixelMarks)
	_, _, calibrationErr := k.response(size)
	return cmp.Or(checkFrames("dark", k.Dark, size), checkFrames("white", k.White, size), defectsErr, maskErr, calibrationErr)
}

func (k Known) overhead(size scene.Size) (o scene.Overhead) {
	if k.hasReferences() {
		o.During = reference.Memory(size.Bands, size.Columns)
	}
	return o.WithKnown(size, k.Calibration != nil, k.Desmile)
}

// nanometres has NaN for a band without a wavelength.
func (k Known) nanometres(bands int) []float64 {
	wavelengths := slices.Repeat([]float64{math.NaN()}, bands)
	for band, wavelength := range k.Wavelengths {
		if wavelength > 0 {
			wavelengths[band] = wavelength
		}
	}
	return wavelengths
}

// response is nil without a calibration.
func (k Known) response(size scene.Size) (response *scene.Response, shifts [][]float32, err error) {
	if k.Calibration == nil {
		return nil, nil, nil
	}
	response, shifts, err = archive.Select(k.Calibration, scene.Whole(size), k.nanometres(size.Bands))
	if err != nil {
		return nil, nil, fault.Usage("the calibration: %w", err)
	}
	return response, shifts, nil
}

// checkFrames takes nil.
func checkFrames(kind string, c *cube.Cube, capture scene.Size) error {
	if c == nil {
		return nil
	}
	if err := checkShape(c); err != nil {
		return fault.Usage("the %s reference %w", kind, err)
	}
	if err := reference.CheckSize([3]int{c.Bands, c.Rows, c.Columns}, [3]int{capture.Bands, capture.Rows, capture.Columns}); err != nil {
		return fault.Usage("the %s reference: %w", kind, err)
	}
	return nil
}

// frames are nil where none were given.
func (k Known) frames(captureRows int) (dark, white *reference.Frames) {
	var rows []int
	for _, c := range []*cube.Cube{k.Dark, k.White} {
		if c != nil {
			rows = append(rows, c.Rows)
		}
	}
	of := func(c *cube.Cube) *reference.Frames {
		if c == nil {
			return nil
		}
		return &reference.Frames{Reader: windows{cube: c}, Rows: c.Rows, IsImage: reference.AreImages(captureRows, rows)}
	}
	return of(k.Dark), of(k.White)
}

// marksOf returns nil for no cube.
func marksOf(name string, c *cube.Cube, over scene.Size, newMarks func(scene.Reader, scene.Size, scene.Selection) (*scene.Marks, error)) (*scene.Marks, error) {
	if c == nil {
		return nil, nil
	}
	if err := checkShape(c); err != nil {
		return nil, fault.Usage("%s %w", name, err)
	}
	marks, err := newMarks(windows{cube: c}, sizeOf(c), scene.Whole(over))
	if err != nil {
		return nil, fault.Usage("%s: %w", name, err)
	}
	return marks, nil
}
