// Package spectral finds wavelengths in text: tables, names, planetary labels and ranges. It knows no file format.
package spectral

import (
	"regexp"
	"strings"
)

// The units as ENVI spells them.
const (
	Nanometres  = "Nanometers"
	Micrometres = "Micrometers"
	Wavenumber  = "Wavenumber" // in 1/cm
)

// MicrometreLimit parts the two: no optical sensor reaches this many micrometres, or stays under this many nanometres.
const MicrometreLimit = 100

const nanometresInCentimetre = 1e7

var nanometresIn = map[string]float64{
	"nanometers": 1, "nanometres": 1, "nanometer": 1, "nanometre": 1, "nm": 1,
	"micrometers": 1e3, "micrometres": 1e3, "micrometer": 1e3, "micrometre": 1e3, "microns": 1e3, "micron": 1e3, "um": 1e3, "µm": 1e3, "μm": 1e3,
	"millimeters": 1e6, "mm": 1e6, "centimeters": 1e7, "cm": 1e7, "meters": 1e9, "m": 1e9, "angstroms": 0.1, "angstrom": 0.1, "å": 0.1,
}

// NanometresIn returns the size of a unit, if it is one of length.
func NanometresIn(units string) (float64, bool) {
	factor, known := nanometresIn[strings.ToLower(units)]
	return factor, known
}

// InNanometres converts a length or a wavenumber.
func InNanometres(value float64, units string) (float64, bool) {
	if IsWavenumber(units) {
		return nanometresInCentimetre / value, true
	}
	factor, known := NanometresIn(units)
	return value * factor, known
}

const (
	nanometreWords  = `nm|nanomet(?:er|re)s?`
	micrometreWords = `[uµμ]m|microns?|micromet(?:er|re)s?`
	wavenumberWords = `wave[ _]?numbers?|wn|wellenzahl|raman[ _]shift|cm ?(?:\^|\*\*)?[({]?[-−⁻][1¹][)}]?|1 ?/ ?cm|(?:inverse|reciprocal|per)[ _]c(?:m|entimet(?:er|re)s?)`
	unitWords       = nanometreWords + `|` + micrometreWords + `|` + wavenumberWords
	numberWords     = `(?:\d+\.?\d*|\.\d+)`
)

// words matches any of the alternatives where no letter adjoins.
func words(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|\PL)(?:` + alternatives + `)(?:$|\PL)`)
}

var (
	unitPatterns = map[string]*regexp.Regexp{Nanometres: words(nanometreWords), Micrometres: words(micrometreWords), Wavenumber: words(wavenumberWords)}
	onlyUnit     = regexp.MustCompile(`(?i)^[ (<]*(?:in )?(?:` + unitWords + `)[ )>]*$`)
	wavenumbers  = regexp.MustCompile(`(?i)^\W*(?:` + wavenumberWords + `)`)
)

// UnitIn returns the one unit that a text mentions, or "".
func UnitIn(text string) (found string) {
	for unit, pattern := range unitPatterns {
		if !pattern.MatchString(text) {
			continue
		}
		if found != "" {
			return ""
		}
		found = unit
	}
	return found
}

// IsWavenumber reports such a unit or title. A radiance per wavenumber is neither.
func IsWavenumber(units string) bool { return wavenumbers.MatchString(units) }

// Standard respells the three usual units as ENVI does, and leaves any other.
func Standard(units string) string {
	if onlyUnit.MatchString(units) || IsWavenumber(units) {
		return UnitIn(units)
	}
	return units
}

// Symbol is Standard for CF.
func Symbol(units string) string {
	symbol, isUsual := map[string]string{Nanometres: "nm", Micrometres: "um", Wavenumber: "cm-1"}[Standard(units)]
	if !isUsual {
		return units
	}
	return symbol
}
