package metadata

import (
	"strconv"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
)

// AssignCRS replaces the CRS of the map by one given as EPSG:CODE or WKT. An empty one changes nothing.
func (m *Metadata) AssignCRS(given string) error {
	if given == "" {
		return nil
	}
	crs := given
	digits, hasCode := strings.CutPrefix(strings.ToUpper(given), "EPSG:")
	if hasCode {
		code, _ := strconv.ParseUint(digits, 10, 24) // GDAL knows no code that a failure gives
		crs = gdal.EPSG(int(code))
	}
	if crs == "" || gdal.CRSName(crs) == "" {
		return fault.Usage("--crs %s is no CRS that GDAL knows; give EPSG:CODE or WKT", text.Excerpt(given))
	}
	if m.Placement.Transform == nil {
		return fault.Usage("it is not on a map grid, so it has no CRS to replace; leave out --crs")
	}
	m.Placement.CRS = crs
	m.Placement.Epoch = 0
	m.mapWording = nil // the header's words name the old one
	return nil
}
