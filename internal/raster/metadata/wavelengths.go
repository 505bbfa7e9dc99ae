package metadata

import (
	"strings"

	"hsiclean/internal/format/bandlist"
)

// The units as ENVI spells them.
const (
	Nanometres  = "Nanometers"
	Micrometres = "Micrometers"
)

const (
	nanometresInMicrometre = 1e3
	// No optical sensor reaches this many micrometres, or stays under this many nanometres.
	micrometreLimit = 100
)

var nanometresIn = map[string]float64{
	"nanometers": 1, "nanometres": 1, "nanometer": 1, "nm": 1,
	"micrometers": 1e3, "micrometres": 1e3, "micrometer": 1e3, "microns": 1e3, "micron": 1e3, "um": 1e3, "µm": 1e3, "μm": 1e3,
	"millimeters": 1e6, "mm": 1e6, "centimeters": 1e7, "cm": 1e7, "meters": 1e9, "m": 1e9, "angstroms": 0.1,
}

// NanometresIn returns the size of a unit, if it is one of length.
func NanometresIn(units string) (float64, bool) {
	factor, known := nanometresIn[strings.ToLower(units)]
	return factor, known
}

// SettleUnits guesses missing wavelength units, and returns the guess, or "" if it made none.
func (m *Metadata) SettleUnits() (guess string) {
	longest := 0.0
	for _, b := range m.Bands {
		if b.Wavelength != nil {
			longest = max(longest, *b.Wavelength)
		}
	}
	likely := Nanometres
	if longest < micrometreLimit {
		likely = Micrometres
	}
	for i := range m.Bands {
		b := &m.Bands[i]
		switch strings.ToLower(b.Units) {
		case "µm", "μm":
			b.Units = Micrometres // other readers expect ASCII
		case "", "unknown":
			if b.Wavelength != nil && longest > 0 {
				b.Units = likely
				guess = likely
			}
		}
	}
	return guess
}

// AttachWavelengths takes a table that has a row for every band, or for each selected one.
func (m *Metadata) AttachWavelengths(text []byte, selected []int) error {
	table, err := bandlist.ParseTable(text, len(m.Bands), len(selected))
	if err != nil {
		return err
	}
	if len(table.Wavelengths) == len(m.Bands) {
		selected = bandlist.Indices(len(m.Bands))
	}
	for row, index := range selected {
		b := &m.Bands[index]
		b.Wavelength = &table.Wavelengths[row]
		b.Units = table.Units
		b.FWHM = nil
		if table.FWHM != nil {
			b.FWHM = &table.FWHM[row]
		}
	}
	return nil
}
