package metadata

import (
	"math"
	"regexp"
	"strings"

	"hsiclean/internal/format/gdal"
)

var radianUnit = regexp.MustCompile(`(?i)UNIT\["radians?",1(,AUTHORITY\[[^]]*\])?\]`)

const (
	degreeUnit      = `UNIT["degree",0.0174532925199433]`
	degreesInRadian = 180 / math.Pi
)

// radiansToDegrees converts latitudes and longitudes, because GDAL reads a GeoTIFF's radians as degrees.
// It reports whether the map changed.
func radiansToDegrees(p *gdal.Placement) (mapChanged bool) {
	if isInRadians(p.PointsCRS) {
		p.PointsCRS = radianUnit.ReplaceAllString(p.PointsCRS, degreeUnit)
		for i := range p.Points {
			p.Points[i].X *= degreesInRadian
			p.Points[i].Y *= degreesInRadian
		}
	}
	if !isInRadians(p.CRS) || p.Transform == nil {
		return false
	}
	p.CRS = radianUnit.ReplaceAllString(p.CRS, degreeUnit)
	for i := range p.Transform {
		p.Transform[i] *= degreesInRadian
	}
	return true
}

func isInRadians(crs string) bool {
	return strings.HasPrefix(crs, "GEOGCS") && radianUnit.MatchString(crs)
}
