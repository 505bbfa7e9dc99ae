package hdf

import (
	"math"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

const (
	fullCircle       = 360
	float32Precision = 1.0 / (1 << 23)
	coordinateSlack  = 0.01 // in pixels
	// farthestPixel is beyond the pixel numbers of any real scene, and short of most eastings or northings.
	farthestPixel = 100_000
)

// ruler sums up the pixel centres along one axis.
type ruler struct {
	first, last, step   float64
	isEven, isLongitude bool
	// isOrdered says that the centres only rise, or only fall.
	isOrdered bool
}

func (r ruler) isFar() bool { return min(math.Abs(r.first), math.Abs(r.last)) > farthestPixel }

// isOnMap tells map coordinates from mere column numbers, by what the file says of them.
func isOnMap(x *gdal.Variable) bool {
	isProjected := Text(x.Attributes, "standard_name") == "projection_x_coordinate" || strings.EqualFold(Name(x), "easting")
	isLength := metresInUnit(x) != 0
	return isProjected || isLength || isLongitude(x)
}

func (f *File) readRuler(v *gdal.Variable, crs string) (ruler, error) {
	centres, err := f.Decoded(v)
	if err != nil {
		return ruler{}, err
	}
	factor := toUnitOf(crs, v)
	for i := range centres {
		centres[i] *= factor
	}
	if isLongitude(v) {
		unwrap(centres)
	}
	r := ruler{first: centres[0], last: centres[len(centres)-1], isLongitude: isLongitude(v)}
	r.step = (r.last - r.first) / float64(len(centres)-1)
	slack := coordinateSlack * math.Abs(r.step)
	if v.Type == raw.Float32 {
		slack += float32Precision * max(math.Abs(r.first), math.Abs(r.last))
	}
	r.isEven = r.step != 0
	r.isOrdered = r.step != 0
	for i, centre := range centres {
		r.isEven = r.isEven && math.Abs(r.first+float64(i)*r.step-centre) <= slack
		r.isOrdered = r.isOrdered && (i == 0 || (centre-centres[i-1])*r.step >= 0)
	}
	return r, nil
}

// unwrap lets longitudes run on across the antimeridian.
func unwrap(longitudes []float64) {
	for i := 1; i < len(longitudes); i++ {
		turns := math.Round((longitudes[i] - longitudes[i-1]) / fullCircle)
		longitudes[i] -= turns * fullCircle
	}
}
