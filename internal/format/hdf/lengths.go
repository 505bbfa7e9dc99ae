package hdf

import (
	"math"
	"regexp"
	"strings"

	"hsiclean/internal/format/gdal"
)

// The sizes of units, in metres.
const (
	metre      = 1.0
	kilometre  = 1000.0
	foot       = 0.3048
	surveyFoot = 1200.0 / 3937
)

const (
	// unitRounding is far below the two parts in a million by which those feet differ.
	unitRounding = 1e-9
	// footSpread covers the feet of all national surveys.
	footSpread = 1e-4
)

var lengthUnits = map[float64]*regexp.Regexp{
	metre:      regexp.MustCompile(`^(m|met(er|re)s?)$`),
	kilometre:  regexp.MustCompile(`^(km|kilomet(er|re)s?)$`),
	foot:       regexp.MustCompile(`^(international[_ ])?(ft|foot|feet)$`),
	surveyFoot: regexp.MustCompile(`^(us[-_ ]?(survey[_ ])?(ft|foot|feet)|(ft|foot|feet)[_ ]?us)$`),
}

// metresInUnit is 0 for a variable that is nil, or is in no known unit of length.
func metresInUnit(v *gdal.Variable) float64 {
	if v == nil {
		return 0
	}
	for metres, names := range lengthUnits {
		if names.MatchString(strings.ToLower(Text(v.Attributes, "units"))) {
			return metres
		}
	}
	return 0
}

// toUnitOf returns the factor that takes coordinates to the unit of a CRS, which may be "".
func toUnitOf(crs string, v *gdal.Variable) float64 {
	own := metresInUnit(v)
	if own == kilometre && crs == "" {
		return kilometre
	}
	if own == 0 || crs == "" {
		return 1
	}
	wanted := gdal.MetresInUnit(crs)
	slack := unitRounding
	if own == foot { // a plain foot is whichever the CRS has
		slack = footSpread
	}
	if wanted == 0 || math.Abs(own/wanted-1) < slack {
		return 1
	}
	return own / wanted
}
