package gdalio

import (
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/metadata"
)

// Band describes one band. A nil field is one that the file does not give.
type Band struct {
	Name             string
	Wavelength, FWHM *float64
	// Units are those of Wavelength and FWHM, as the file spells them.
	Units string
	// Good is the band's entry in the bad band list.
	Good *bool
	// The physical value of a sample is sample*Scale + Offset.
	Scale, Offset float64
	NoData        *float64
	// Detector is set where a product's detectors are not co-registered. Each is then denoised by itself.
	Detector string

	_ [0]func() // forbids == and unkeyed literals, so that any field may be added
}

// Nanometres returns the band's wavelength, if it has one in a unit of length.
func (b Band) Nanometres() (float64, bool) {
	factor, known := spectral.NanometresIn(b.Units)
	if !known || b.Wavelength == nil {
		return 0, false
	}
	return *b.Wavelength * factor, true
}

func publicBand(b metadata.Band) Band {
	return Band{
		Name:       text.Readable(b.Name),
		Wavelength: b.Wavelength,
		FWHM:       b.FWHM,
		Units:      b.Units,
		Good:       b.Good,
		Scale:      b.Scale,
		Offset:     b.Offset,
		NoData:     b.NoData,
		Detector:   b.Detector(),
	}
}
