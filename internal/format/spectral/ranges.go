package spectral

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
)

// Range is a stretch of the spectrum, with its ends, or one wavelength.
type Range struct {
	low, high float64 // in nanometres
	text      string
}

var rangeItem = regexp.MustCompile(`(?i)^(` + numberWords + `)\s*(?:(` + unitWords + `)?\s*[-–]\s*(` + numberWords + `)\s*)?(` + unitWords + `)$`)

// AreRanges tells a list of wavelengths from one of band numbers. Every unit has an m.
func AreRanges(list string) bool { return strings.Contains(strings.ToLower(list), "m") }

// ParseRanges reads a list such as "400-1340nm,1.46-1.79um,2200nm".
func ParseRanges(list string) (ranges []Range, err error) {
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		found := rangeItem.FindStringSubmatch(item)
		if found == nil {
			return nil, fmt.Errorf("%q is not a wavelength or a range with its unit; write a list like 400-1340nm,1460-1790nm, in nm, um or cm-1", text.Excerpt(item))
		}
		first := endOfRange(found[1], cmp.Or(found[2], found[4]))
		last := endOfRange(cmp.Or(found[3], found[1]), found[4])
		ranges = append(ranges, Range{low: min(first, last), high: max(first, last), text: item})
	}
	return ranges, nil
}

func endOfRange(number, units string) float64 {
	value, _ := strconv.ParseFloat(number, 64) // one that is too long is infinite
	nanometres, _ := InNanometres(value, UnitIn(units))
	return nanometres
}

// slack covers the rounding of a change of units, or of wavelengths that were stored as Float32.
const slack = 1e-7

// Choose returns the indices of the bands whose centres lie in the ranges, range by range, each once. A single
// wavelength takes the nearest band. Centres are in nanometres, and NaN for a band that has none.
func Choose(ranges []Range, centres []float64) (bands []int, notes []string, err error) {
	known := distinct(slices.DeleteFunc(slices.Clone(centres), isNotPositive))
	if len(known) == 0 {
		return nil, nil, errors.New("it has no wavelengths to choose by; give them with --wavelengths, or choose bands by number")
	}
	reach := fmt.Sprintf("its bands run from %.6g to %.6g nm", known[0], known[len(known)-1])
	isTaken := make([]bool, len(centres))
	for _, r := range ranges {
		if r.low == r.high {
			centre, isNear := nearest(known, r.low)
			if !isNear {
				return nil, nil, fmt.Errorf("no band is near %s; %s", r.text, reach)
			}
			notes = append(notes, fmt.Sprintf("took band %d, at %.6g nm, for %s", slices.Index(centres, centre)+1, centre, r.text))
			r.low, r.high = centre, centre
		}
		isInside := func(centre float64) bool { return centre >= r.low*(1-slack) && centre <= r.high*(1+slack) }
		if !slices.ContainsFunc(known, isInside) {
			notes = append(notes, "no band lies in "+r.text)
		}
		for band, centre := range centres {
			if isInside(centre) && centre > 0 && !isTaken[band] {
				isTaken[band] = true
				bands = append(bands, band)
			}
		}
	}
	if bands == nil {
		return nil, nil, fmt.Errorf("no band lies in those wavelengths; %s", reach)
	}
	return bands, notes, nil
}

// nearest is not near if the wavelength lies outside the sorted centres by more than their mean step.
func nearest(centres []float64, wanted float64) (centre float64, isNear bool) {
	first, last := centres[0], centres[len(centres)-1]
	step := (last - first) / float64(max(1, len(centres)-1))
	centre = slices.MinFunc(centres, func(a, b float64) int { return cmp.Compare(math.Abs(a-wanted), math.Abs(b-wanted)) })
	return centre, wanted >= first*(1-slack)-step && wanted <= last*(1+slack)+step
}
