package spectral

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The names of tags, keys and variables, in any case, with spaces or underscores.
var (
	centreName = regexp.MustCompile(`^(wl|wvl|cwl|wave|wavelen|waveband|lambda|band_?cent(er|re)s?|` +
		`(band_?)?(cent(er|re|ral)_?|radiation_)?wave_?(length|number)s?(_?(3d|cent(er|re)s?))?)(_?\(?(nm|um|cm-1)\)?)?$`)
	widthName = regexp.MustCompile(`^(fwhms?|band_?widths?|bandpass)(_?\(?(nm|um)\)?)?$`)
	unitsName = regexp.MustCompile(`^((wl|wvl|wavelengths?|spectral)_?)?units?$`)
	goodName  = regexp.MustCompile(`^(good_wavelengths|good_bands|bbl)$`)
)

func plain(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "_") }

// NamesCentres reports a name for wavelengths or wavenumbers.
func NamesCentres(name string) bool { return centreName.MatchString(plain(name)) }

// NamesWidths reports a name for the widths of bands.
func NamesWidths(name string) bool { return widthName.MatchString(plain(name)) }

// NamesUnits reports a name for the units of the wavelengths.
func NamesUnits(name string) bool { return unitsName.MatchString(plain(name)) }

// NamesGoodBands reports a name for a bad band list, which has 1 for a good band.
func NamesGoodBands(name string) bool { return goodName.MatchString(plain(name)) }

var (
	// lengthInName has a number or a range, and then a unit.
	lengthInName = regexp.MustCompile(`(?i)(?:(` + numberWords + `) ?[-–] ?)?(\d+(?:,\d{3}\.\d+|[.,p]\d+)?(?:e[-+]\d+)?)[ _]?(` + unitWords + `)(?:$|\PL)`)
	// numberInName has ENVI's word for a band's number, the number, and any letter that makes it another quantity.
	numberInName = regexp.MustCompile(`(?i)(band )?(\d+(?:\.\d+)?)( ?\pL)?`)
)

var otherQuantity = regexp.MustCompile(`(?i)^(z|t|elev(ation)?|depth|height|alt(itude)?|time|year|frame|level|pressure|focus)[ _=-]?\d`)

// widestBand is the ratio of a band's edges. Numbers further apart are a band's number and its wavelength.
const widestBand = 1.3

// InNames returns a wavelength for each of the names of bands, or nil. Without units, it is a guess.
func InNames(names []string) (centres []float64, units string) {
	if otherQuantity.MatchString(names[0]) {
		return nil, ""
	}
	centres, units = withUnitsIn(names)
	if centres != nil {
		return centres, units
	}
	for _, numbers := range slices.Backward(bareNumbersIn(names)) {
		if LookLikeWavelengths(numbers) {
			return numbers, UnitIn(names[0])
		}
	}
	return nil, ""
}

func withUnitsIn(names []string) (centres []float64, units string) {
	var all [][][]string
	for _, name := range names {
		all = append(all, lengthInName.FindAllStringSubmatch(name, -1))
	}
	// A name may give a slit or a width too, which all bands share.
	for place := range all[0] {
		centres, units = nil, UnitIn(all[0][place][3])
		for _, found := range all {
			if place < len(found) && UnitIn(found[place][3]) == units {
				centres = append(centres, centreOf(found[place][1], found[place][2], units))
			}
		}
		if len(centres) == len(names) && slices.Min(centres) > 0 && mostlyDiffer(centres) {
			return centres, units
		}
	}
	return nil, ""
}

var thousandsComma = regexp.MustCompile(`^\d{1,2},\d{3}(\.\d+)?$`)

func centreOf(lowEdge, number, units string) float64 {
	if units != Micrometres && thousandsComma.MatchString(number) {
		number = strings.Replace(number, ",", "", 1)
	}
	number = strings.NewReplacer(",", ".", "p", ".", "P", ".").Replace(number)
	if middle := middleOfRange(lowEdge, number); middle > 0 {
		return middle
	}
	value, _ := strconv.ParseFloat(number, 64) // 0 is no wavelength
	return value
}

// middleOfRange is NaN for numbers that are not the edges of a band.
func middleOfRange(lowEdge, highEdge string) float64 {
	low, _ := strconv.ParseFloat(lowEdge, 64)
	high, _ := strconv.ParseFloat(highEdge, 64)
	if low < high && high < widestBand*low {
		return tidied((low + high) / 2)
	}
	return math.NaN()
}

// tidied hides the rounding of a sum.
func tidied(value float64) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	return value
}

// bareNumbersIn returns the first number of each name, then the second, as far as all have one. NaN is no wavelength.
func bareNumbersIn(names []string) (columns [][]float64) {
	for i, name := range names {
		found := numberInName.FindAllStringSubmatch(name, -1)
		if i == 0 {
			columns = make([][]float64, len(found))
		}
		columns = columns[:min(len(columns), len(found))]
		for place := range columns {
			value, _ := strconv.ParseFloat(found[place][2], 64)
			if found[place][3] != "" || found[place][1] != "" && isWhole(value) {
				value = math.NaN()
			}
			columns[place] = append(columns[place], value)
		}
	}
	return columns
}

// The reach of spectral cameras, in nanometres, and the years that a time series may have.
const (
	shortestLight, longestLight = 250, 16000
	firstYear, lastYear         = 1900, 2100
	fewestToGuess               = 3
)

// LookLikeWavelengths tells numbers without a unit from counters and years.
func LookLikeWavelengths(values []float64) bool {
	if len(values) < fewestToGuess || !allPositive(values) || !mostlyDiffer(values) || direction(values) == 0 {
		return false
	}
	low, high := slices.Min(values), slices.Max(values)
	if allWhole(values) {
		areYears := low >= firstYear && high <= lastYear
		return low >= shortestLight && high <= longestLight && !areYears && !mostlyCount(values)
	}
	isLight := func(nanometresInUnit float64) bool {
		return low*nanometresInUnit >= shortestLight && high*nanometresInUnit <= longestLight
	}
	return isLight(1) || isLight(nanometresIn["um"])
}
