package metadata

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/spectral"
)

const nanometresInMicrometre = 1e3

// SettleUnits guesses missing wavelength units. It returns a note of that, or "".
func (m *Metadata) SettleUnits() (note string) {
	longest := 0.0
	for _, b := range m.Bands {
		if b.Wavelength != nil {
			longest = max(longest, *b.Wavelength)
		}
	}
	likely, evidence := spectral.Nanometres, "the values"
	if key := m.keyOfWavenumbers(); key != "" {
		likely, evidence = spectral.Wavenumber, strconv.Quote(text.Excerpt(key))
	} else if spectral.UnitIn(m.Bands[0].Name) == spectral.Wavenumber {
		likely, evidence = spectral.Wavenumber, "the bands' names"
	} else if longest < spectral.MicrometreLimit {
		likely = spectral.Micrometres
	}
	for i := range m.Bands {
		b := &m.Bands[i]
		switch units := strings.ToLower(b.Units); {
		case units == "µm", units == "μm", spectral.IsWavenumber(units):
			b.Units = spectral.Standard(b.Units) // other readers know only these
		case (units == "" || units == "unknown") && b.Wavelength != nil && longest > 0:
			b.Units = likely
			note = fmt.Sprintf("no wavelength units are given; guessed %s from %s", likely, evidence)
		}
	}
	return note
}

// keyOfWavenumbers returns a key that calls the spectral axis so, as the title of a plot does, or "".
func (m *Metadata) keyOfWavenumbers() string {
	for _, key := range slices.Sorted(maps.Keys(m.Keys)) {
		value := m.Keys[key]
		isDescribedSo := key == descriptionKey && strings.Contains(strings.ToLower(value), "wavenumber") && spectral.UnitIn(value) == spectral.Wavenumber
		firstTitle, _, _ := strings.Cut(value, ",")
		isTitledSo := asHeaderKey(key) == "z plot titles" && spectral.UnitIn(firstTitle) == spectral.Wavenumber
		if isDescribedSo || isTitledSo || spectral.IsWavenumber(value) {
			return key
		}
	}
	return ""
}

// convertTo changes the units, and with them the lengths that the band has from another source.
func (b *Band) convertTo(units string) {
	b.Wavelength = converted(b.Wavelength, b.Units, units)
	b.FWHM = converted(b.FWHM, b.Units, units)
	b.Units = units
}

// converted leaves a length as it is unless both units are known.
func converted(length *float64, from, to string) *float64 {
	fromSize, knowsFrom := spectral.NanometresIn(from)
	toSize, knowsTo := spectral.NanometresIn(to)
	if length == nil || !knowsFrom || !knowsTo || fromSize == toSize {
		return length
	}
	return ParseNumber(strconv.FormatFloat(*length*fromSize/toSize, 'g', convertedDigits, 64))
}

// SettleWidths converts widths that cannot be in the units of their wavelengths. It returns the
// units that it took them to be in, or "".
func (m *Metadata) SettleWidths() (guess string) {
	// No band is as wide as its wavelength, or this much narrower than the step to the nearest one.
	const narrowest = 0.01
	var centres, widths []float64
	var units string
	for _, b := range m.Bands {
		if b.Wavelength != nil && b.FWHM != nil && *b.FWHM > 0 {
			centres = append(centres, *b.Wavelength)
			widths = append(widths, *b.FWHM)
			units = b.Units
		}
	}
	size, known := spectral.NanometresIn(units)
	switch {
	case !known:
		return ""
	case size == nanometresInMicrometre && slices.Min(widths) > slices.Min(centres):
		guess = spectral.Nanometres
	case size == 1 && slices.Max(widths) < min(1, narrowest*smallestStep(centres)):
		guess = spectral.Micrometres
	default:
		return ""
	}
	for i, b := range m.Bands {
		m.Bands[i].FWHM = converted(b.FWHM, guess, b.Units)
	}
	return guess
}

// smallestStep is 0 for a single value.
func smallestStep(values []float64) (step float64) {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	for i := 1; i < len(distinct); i++ {
		gap := distinct[i] - distinct[i-1]
		if i == 1 || gap < step {
			step = gap
		}
	}
	return step
}

// AttachWavelengths takes a table that has a row for every band, or for each selected one.
// The notes say what was guessed or ignored.
func (m *Metadata) AttachWavelengths(text []byte, selected []int) (notes []string, err error) {
	table, err := spectral.ParseTable(text, len(m.Bands), len(selected))
	if err != nil {
		return nil, err
	}
	return table.Notes, m.BorrowWavelengths(bandsOf(table), selected)
}

func bandsOf(table spectral.Table) []Band {
	rows := make([]Band, len(table.Wavelengths))
	for i := range rows {
		rows[i] = Band{Wavelength: &table.Wavelengths[i], Units: table.Units}
		if len(table.FWHM) == len(rows) {
			rows[i].FWHM = converted(&table.FWHM[i], table.FWHMUnits, table.Units)
		}
		if table.Good != nil {
			rows[i].Good = &table.Good[i]
		}
	}
	return rows
}

// BorrowWavelengths takes the wavelengths, widths and bad band list of as many bands as there are, or as are selected.
func (m *Metadata) BorrowWavelengths(from []Band, selected []int) error {
	if len(from) == len(m.Bands) {
		selected = bandlist.Indices(len(m.Bands))
	}
	if len(from) != len(selected) {
		return fmt.Errorf("it has %s, not %d; give one with the same bands, or choose as many with --bands", text.Count(len(from), "band"), len(m.Bands))
	}
	for row, index := range selected {
		given := from[row]
		if given.Wavelength == nil {
			return fmt.Errorf("its band %d has no wavelength; give a file that has one for each band", row+1)
		}
		b := &m.Bands[index]
		b.Wavelength = given.Wavelength
		b.FWHM = given.FWHM
		b.Units = given.Units
		b.Good = cmp.Or(given.Good, b.Good)
	}
	return nil
}

// BandsOfHeader describes the bands of a header whose data may be absent. The warnings say what was ignored.
func BandsOfHeader(header *envi.Header) (bands []Band, warnings []string) {
	count := len(envi.FilledItems(header.Values["wavelength"]))
	m := New(min(count, bandlist.MaxBands))
	warnings = m.readKeys(header.Values)
	if m.keyOfWavenumbers() != "" {
		m.SettleUnits()
	}
	return m.Bands, warnings
}
