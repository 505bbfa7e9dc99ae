package hdf

import (
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

var (
	latitudeNames  = []string{"lat", "latitude"}
	longitudeNames = []string{"lon", "long", "longitude"}
	latitudeUnits  = regexp.MustCompile(`^degrees?[_ ]?n(orth)?$`)
	longitudeUnits = regexp.MustCompile(`^degrees?[_ ]?e(ast)?$`)
)

func isLatitude(v *gdal.Variable) bool { return isAngle(v, "latitude", latitudeNames, latitudeUnits) }

func isLongitude(v *gdal.Variable) bool {
	return isAngle(v, "longitude", longitudeNames, longitudeUnits)
}

func isAngle(v *gdal.Variable, standardName string, names []string, units *regexp.Regexp) bool {
	isNamedSo := slices.Contains(names, strings.ToLower(Name(v))) || Text(v.Attributes, "standard_name") == standardName
	return isNamedSo || units.MatchString(strings.ToLower(Text(v.Attributes, "units")))
}

// FindPositions returns the variables that hold the latitude and longitude of each pixel, or nil for either.
func (f *File) FindPositions(cube *gdal.Variable, axes Axes) (latitude, longitude *gdal.Variable) {
	listed := strings.Fields(Text(cube.Attributes, "coordinates"))
	isListed := func(v *gdal.Variable) bool { return slices.Contains(listed, Name(v)) }
	best := func(suits func(v *gdal.Variable) bool, names []string) *gdal.Variable {
		found := f.Nearest(cube, func(v *gdal.Variable) bool {
			return suits(v) && (isImageOf(v, cube, axes.Row, axes.Column) || isImageOf(v, cube, axes.Column, axes.Row))
		})
		hasUsualName := func(v *gdal.Variable) bool { return slices.Contains(names, strings.ToLower(Name(v))) }
		for _, isPreferred := range []func(v *gdal.Variable) bool{isListed, hasUsualName, suits} {
			index := slices.IndexFunc(found, isPreferred)
			if index >= 0 {
				return found[index]
			}
		}
		return nil
	}
	return best(isLatitude, latitudeNames), best(isLongitude, longitudeNames)
}

func isImageOf(v, cube *gdal.Variable, slow, fast int) bool {
	return v.Type != "" && len(v.Dims) == 2 && liesAlong(v, 0, cube, slow) && liesAlong(v, 1, cube, fast)
}

// ReadImage reads a variable that has a value for each pixel of the cube, row by row, with NaN for fill.
// It returns nil for a variable of another size.
func (f *File) ReadImage(v, cube *gdal.Variable, axes Axes) ([]float64, error) {
	isUpright := isImageOf(v, cube, axes.Row, axes.Column)
	isTransposed := isImageOf(v, cube, axes.Column, axes.Row)
	if !isUpright && !isTransposed {
		return nil, nil
	}
	stored, err := f.Decoded(v)
	// Where a square image could be either, it is stored as the cube is.
	followsCube := !isTransposed || axes.Row < axes.Column
	if err != nil || (isUpright && followsCube) {
		return stored, err
	}
	rows := int(cube.Dims[axes.Row])
	columns := int(cube.Dims[axes.Column])
	upright := make([]float64, len(stored))
	for i, value := range stored {
		upright[i%rows*columns+i/rows] = value
	}
	return upright, nil
}

// IsCoordinate reports latitudes, longitudes and map coordinates.
func IsCoordinate(v *gdal.Variable) bool {
	return statedRole(v) != unknown || hasCoordinateName.MatchString(Name(v))
}

var hasCoordinateName = regexp.MustCompile(`(?i)^(lat|long)itude_`)
