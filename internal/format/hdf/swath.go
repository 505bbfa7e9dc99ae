package hdf

import (
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

var (
	latitudeNames  = []string{"lat", "latitude"}
	longitudeNames = []string{"lon", "long", "longitude"}
)

// FindPositions returns the variables that hold the latitude and longitude of each pixel, or nil for either.
func (f *File) FindPositions(cube *gdal.Variable, axes Axes) (latitude, longitude *gdal.Variable) {
	nearest := func(standardName string, names []string) *gdal.Variable {
		found := f.Nearest(cube, func(v *gdal.Variable) bool {
			isNamedSo := slices.Contains(names, strings.ToLower(Name(v))) || Text(v.Attributes, "standard_name") == standardName
			return isNamedSo && (isImageOf(v, cube, axes.Row, axes.Column) || isImageOf(v, cube, axes.Column, axes.Row))
		})
		if len(found) == 0 {
			return nil
		}
		return found[0]
	}
	return nearest("latitude", latitudeNames), nearest("longitude", longitudeNames)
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
