package archive

import (
	"fmt"
	"math"
	"slices"

	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/numeric/stat"
	"hsiclean/internal/scene"
)

// Select takes from a calibration the detectors of a scene, and the shifts of their centres or nil.
// The wavelengths are those of the scene's bands, in nanometres or NaN. They find its bands in a calibration that has more.
func Select(c *calibration.Calibration, of scene.Selection, wavelengths []float64) (*scene.Response, [][]float32, error) {
	if err := c.Validate(); err != nil {
		return nil, nil, err
	}
	count, columns := c.Size()
	bands := of.Bands
	if count != of.File.Bands {
		bands = nearestBands(wavelengths, c.Wavelength)
	}
	if columns != of.File.Columns || bands == nil {
		return nil, nil, fmt.Errorf("it is for other detectors: %s of %s, and the scene has %d of %d; measure this instrument, on files that were not cut or resampled",
			text.Count(count, "band"), text.Count(columns, "column"), of.File.Bands, of.File.Columns)
	}
	if band := spectral.FirstMismatch(wavelengths, bands, c.Wavelength); band >= 0 {
		return nil, nil, fmt.Errorf("it is for other detectors: it has a band at %.1f nm where the scene has one at %.1f nm; measure this instrument",
			c.Wavelength[bands[band]], wavelengths[band])
	}
	if err := checkCentres(c.Centre, bands, wavelengths); err != nil {
		return nil, nil, err
	}
	response := &scene.Response{Gains: cut(c.Gain, bands, of), Offsets: cut(c.Offset, bands, of)}
	response.Errors = errorsOf(c, bands)
	dead := make(scene.DeadDetectors, len(bands))
	for band, states := range cut(c.State, bands, of) {
		for x, state := range states {
			if state == calibration.Dead {
				dead[band] = append(dead[band], x)
				response.Dead = dead
			}
		}
	}
	return response, shiftsOf(c.Centre, bands, of), nil
}

// errorsOf takes one that is not known for none.
func errorsOf(c *calibration.Calibration, bands []int) (errors []scene.ResponseError) {
	known := func(values []float64, band int) float32 {
		if band >= len(values) || math.IsNaN(values[band]) {
			return 0
		}
		return float32(values[band])
	}
	for _, band := range bands {
		errors = append(errors, scene.ResponseError{Offset: known(c.OffsetError, band), Gain: known(c.GainError, band), Level: known(c.Level, band)})
	}
	return errors
}

func cut[T any](table [][]T, bands []int, of scene.Selection) [][]T {
	rows := bandlist.Pick(table, bands)
	for i, row := range rows {
		rows[i] = row[of.Window.X:][:of.Window.Width]
	}
	return rows
}

// Shifts takes the centres of a whole file, and returns those of a scene less each band's mean, or nil if none is known.
func Shifts(centres [][]float32, of scene.Selection) [][]float32 {
	if centres == nil {
		return nil
	}
	return shiftsOf(centres, of.Bands, of)
}

// shiftsOf takes no band that is known in only a part of the window, because its correction would end in a step.
func shiftsOf(centres [][]float32, bands []int, of scene.Selection) [][]float32 {
	shifts := cut(centres, bands, of)
	isKnown := false
	for i, row := range shifts {
		shifts[i] = make([]float32, len(row))
		if slices.ContainsFunc(row, cube.Missing) {
			continue
		}
		isKnown = true
		mean := stat.Mean(slices.DeleteFunc(slices.Clone(centres[bands[i]]), cube.Missing))
		for x, centre := range row {
			shifts[i][x] = centre - mean
		}
	}
	if !isKnown {
		return nil
	}
	return shifts
}

// nearestBands is nil unless each wavelength has a band of its own.
func nearestBands(wavelengths, among []float64) (bands []int) {
	for _, wavelength := range wavelengths {
		nearest, distance := -1, math.Inf(1)
		for band, other := range among {
			if d := math.Abs(other - wavelength); d < distance {
				nearest, distance = band, d
			}
		}
		if nearest < 0 || slices.Contains(bands, nearest) {
			return nil
		}
		bands = append(bands, nearest)
	}
	return bands
}

// checkCentres refuses those that no smile explains: micrometres, shifts alone, or a fill value.
func checkCentres(centres [][]float32, bands []int, wavelengths []float64) error {
	const tolerance = 0.05 // of the wavelength
	for i, wavelength := range wavelengths {
		for x, centre := range centres[bands[i]] {
			if math.Abs(float64(centre)-wavelength) > tolerance*wavelength {
				return fmt.Errorf("at [%d, %d] it has the centre %g, where the scene's band lies at %.1f nm; give each centre in nanometres, or NaN if it is unknown",
					bands[i], x, centre, wavelength)
			}
		}
	}
	return nil
}
