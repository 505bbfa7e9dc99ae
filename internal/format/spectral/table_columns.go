package spectral

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/base/text"
)

// What a column was taken for, as its title would say it.
const (
	roleNumbers = "band"
	roleCentres = "wavelength"
	roleWidths  = "fwhm"
	roleFlags   = "bbl"
	roleLow     = "min_wavelength"
	roleHigh    = "max_wavelength"
	roleIgnored = "(ignored)"
)

var (
	centreTitle     = regexp.MustCompile(`(?i)wave|cent(er|re|ral)|lambda|λ|^wl|^wvl|^cwl|wellenl|longueur d|longitud de`)
	wavenumberTitle = regexp.MustCompile(`(?i)wave[ _]?number|wellenzahl|raman`)
	middleTitle     = regexp.MustCompile(`(?i)cent(er|re|ral)|^cwl|average|mean|mid`)
	widthTitle      = regexp.MustCompile(`(?i)fwhm|width`)
	goodTitle       = regexp.MustCompile(`(?i)^(bbl|bad[ _]?band[ _]?list|good([ _]?(bands?|wavelengths?))?|usable|valid)$`)
	bandTitle       = regexp.MustCompile(`(?i)band|channel|index|^(id|no|nr|n|number)\.?$`)
	bandCell        = regexp.MustCompile(`(?i)^[bc]`)
	lowTitle        = words(`min(imum)?|low(er|est)?|start|begin|from|left|short`)
	highTitle       = words(`max(imum)?|high(er|est)?|upper|end|stop|to|right|long`)
	// derivedTitle is that of a quantity that goes with the wavelengths.
	derivedTitle = regexp.MustCompile(`(?i)err|uncert|accura|shift|std|sigma|offset|delta|step|interval|spacing|percent|irradiance`)
	wordStart    = regexp.MustCompile(`([a-z])([A-Z])`)
)

// edgeRole tells the titles of a band's edges, such as MinWavelength or "lower (nm)". It is "" for others.
func edgeRole(title string) string {
	title = wordStart.ReplaceAllString(title, "$1 $2")
	switch {
	case widthTitle.MatchString(title) || middleTitle.MatchString(title):
		return ""
	case lowTitle.MatchString(title):
		return roleLow
	case highTitle.MatchString(title):
		return roleHigh
	}
	return ""
}

func namesCentres(title string) bool {
	return centreTitle.MatchString(title) && !widthTitle.MatchString(title) && !derivedTitle.MatchString(title) && edgeRole(title) == ""
}

func namesSpectrum(title string) bool {
	return namesCentres(title) || edgeRole(title) != "" && (centreTitle.MatchString(title) || UnitIn(title) != "")
}

// countsBands reports whole numbers that step by one, apart from gaps, in any order.
func (c column) countsBands() bool {
	return allWhole(c.values) && len(distinct(c.values)) == len(c.values) && mostlyCount(c.values) && slices.Min(c.values) >= 0
}

func (c column) units() string { return cmp.Or(UnitIn(c.first), UnitIn(c.title)) }

func withRole(columns []column, role string) *column {
	index := slices.IndexFunc(columns, func(c column) bool { return c.role == role })
	if index < 0 {
		return nil
	}
	return &columns[index]
}

// castByTitles gives the columns their roles.
func castByTitles(columns []column) error {
	var rivals []*column
	for i := range columns {
		c := &columns[i]
		role := roleIgnored
		switch {
		case goodTitle.MatchString(c.title):
			role = roleFlags
		case widthTitle.MatchString(c.title) && !derivedTitle.MatchString(c.title) && countNumbers(c.values) > 0:
			role = roleWidths
		case namesCentres(c.title) && countNumbers(c.values) > 0:
			rivals = append(rivals, c)
		case edgeRole(c.title) != "" && allPositive(c.values):
			role = edgeRole(c.title)
		case c.countsBands() && (i == 0 || bandTitle.MatchString(c.title)), bandTitle.MatchString(c.title) && allWhole(c.values) && mostlyDiffer(c.values):
			role = roleNumbers
		}
		if withRole(columns, role) == nil {
			c.role = role
		}
	}
	rivals = narrow(rivals, func(c *column) bool { return !c.countsBands() || slices.Min(c.values) > 1 })
	rivals = narrow(rivals, func(c *column) bool { return middleTitle.MatchString(c.title) })
	rivals = narrow(rivals, func(c *column) bool { return c.units() != Wavenumber })
	for _, other := range rivals {
		if other != rivals[0] && !agree(rivals[0].values, other.values) {
			return fmt.Errorf("both %q and %q may be its wavelengths, and they differ; keep one of them", text.Excerpt(rivals[0].title), text.Excerpt(other.title))
		}
	}
	if len(rivals) > 0 {
		rivals[0].role = roleCentres
	}
	return nil
}

// narrow keeps those that suit, unless that would leave none.
func narrow(columns []*column, suits func(*column) bool) []*column {
	kept := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !suits(c) })
	if len(kept) == 0 {
		return columns
	}
	return kept
}

// agree reports the same wavelengths, but for rounding and for their units.
func agree(a, b []float64) bool {
	const rounding = 1e-3
	isNear := func(x, y float64) bool { return math.Abs(x/y-1) <= rounding }
	for _, converted := range []func(v float64) float64{
		func(v float64) float64 { return v },
		func(v float64) float64 { return v * 1e3 },
		func(v float64) float64 { return v / 1e3 },
		func(v float64) float64 { return 1e7 / v },
		func(v float64) float64 { return 1e4 / v },
	} {
		if slices.EqualFunc(a, b, func(x, y float64) bool { return isNear(x, converted(y)) }) {
			return true
		}
	}
	return false
}

// castByValues is for columns without titles, or with unknown ones.
func castByValues(columns []column) error {
	var series []*column
	for i := range columns {
		c := &columns[i]
		switch {
		case withRole(columns, roleNumbers) == nil && isBandNumbers(*c, columns[i+1:]):
			c.role = roleNumbers
		case widthTitle.MatchString(c.title) && withRole(columns, roleWidths) == nil:
			c.role = roleWidths
		case allPositive(c.values):
			series = append(series, c)
		}
	}
	series = narrow(series, func(c *column) bool { return mostlyDiffer(c.values) })
	series = narrow(series, func(c *column) bool { return direction(c.values) != 0 })
	series = narrow(series, func(c *column) bool { return UnitIn(c.first) != "" })
	if len(series) == 0 {
		return nil
	}
	centres := series[0]
	isRival := func(c *column) bool {
		return direction(c.values) == direction(centres.values) && !areWidthsOf(c.values, centres.values) && !agree(c.values, centres.values)
	}
	rivals := slices.DeleteFunc(slices.Clone(series[1:]), func(c *column) bool { return !isRival(c) })
	if len(rivals) > 0 {
		centres = middleOf(append(rivals, centres))
	}
	if centres == nil {
		return errors.New("more than one column may be its wavelengths; add a line of titles, such as band,wavelength,fwhm")
	}
	centres.role = roleCentres
	for i := range columns {
		c := &columns[i]
		switch {
		case c.role != roleIgnored:
		case all(c.values, isFlag) && slices.Contains(c.values, 0):
			c.role = roleFlags
		case withRole(columns, roleWidths) == nil && allPositive(c.values) && areWidthsOf(c.values, centres.values) && !agree(c.values, centres.values) && coverSome(c.values, centres.values):
			c.role = roleWidths
		}
	}
	return nil
}

// isBandNumbers tells numbers that start late from wavelengths a nanometre apart, by the columns after them.
func isBandNumbers(c column, later []column) bool {
	if bandCell.MatchString(c.first) && allWhole(c.values) && len(later) > 0 {
		return true
	}
	if !c.countsBands() {
		return false
	}
	hasWavelengths := slices.ContainsFunc(later, func(other column) bool { return LookLikeWavelengths(other.values) })
	return slices.Min(c.values) <= 1 || hasWavelengths && (slices.Min(c.values) < shortestLight || slices.Min(later[0].values) >= shortestLight)
}

func areWidthsOf(widths, centres []float64) bool { return slices.Max(widths) < slices.Min(centres)/2 }

// coverSome tells widths from reflectances, which as widths would leave nearly all of the spectrum between the bands.
func coverSome(widths, centres []float64) bool {
	const leastShare = 0.015
	return floats.Sum(widths) >= leastShare*(slices.Max(centres)-slices.Min(centres))
}

// middleOf finds the centres among three columns of which the others are the edges. It is nil for any others.
func middleOf(three []*column) *column {
	const edgesAndCentre = 3
	if len(three) != edgesAndCentre {
		return nil
	}
	slices.SortFunc(three, func(a, b *column) int { return cmp.Compare(a.values[0], b.values[0]) })
	for i, centre := range three[1].values {
		low, high := three[0].values[i], three[2].values[i]
		if centre <= low || centre >= high || high > widestBand*low {
			return nil
		}
	}
	three[0].role = roleLow
	three[2].role = roleHigh
	return three[1]
}

// columnNotes tell what untitled columns were taken for, or which titled ones are ignored.
func columnNotes(columns []column, isTitled bool) []string {
	var filled, ignored []string
	for _, c := range columns {
		if countNumbers(c.values) > 0 {
			filled = append(filled, c.role)
		}
		if c.role == roleIgnored && c.title != "" {
			ignored = append(ignored, fmt.Sprintf("%q", text.Excerpt(c.title)))
		}
	}
	switch {
	case isTitled && ignored != nil:
		return []string{fmt.Sprintf("ignored %s; only the columns band, wavelength, fwhm and bbl (1 for a good band) are read", strings.Join(ignored, ", "))}
	case !isTitled && len(filled) > 1:
		return []string{fmt.Sprintf("guessed that its columns are %s; a line of such titles would settle it", strings.Join(filled, ", "))}
	}
	return nil
}
