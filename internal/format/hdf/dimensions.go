package hdf

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

// role is what a dimension of a cube runs through.
type role int

const (
	unknown role = iota
	band
	row
	column
)

var roleNames = map[role]*regexp.Regexp{
	band:   regexp.MustCompile(`^(wl|wvl|lambda|(.*_)?n?(bands?|wavelengths?|channels?|spectral|wavenumbers?)(_.*)?)$`),
	row:    regexp.MustCompile(`^(n?y|y_?dim|height|lat|latitude|northing|(down|along)_?track|(n_?|number_of_)?(rows?|lines?|scans?|scanlines?))$`),
	column: regexp.MustCompile(`^(n?x|x_?dim|width|lon|longitude|easting|a?cross_?track|pixels_per_line|(n_?|number_of_)?(cols?|columns?|samples?|pixels?))$`),
}

// rulerNames are those of vectors that hold a map coordinate, whatever their dimension is called.
var rulerNames = map[string]role{
	"y": row, "northing": row, "lat": row, "latitude": row,
	"x": column, "easting": column, "lon": column, "longitude": column,
}

var standardNames = map[string]role{
	"radiation_wavelength": band, "sensor_band_central_radiation_wavelength": band,
	"projection_y_coordinate": row, "latitude": row,
	"projection_x_coordinate": column, "longitude": column,
}

// madeUpName matches what the libraries and xarray call a dimension that has no name.
var madeUpName = regexp.MustCompile(`^(phony_)?dim_?\d+$`)

func roleOfName(name string) role {
	for found, pattern := range roleNames {
		if pattern.MatchString(strings.ToLower(name)) {
			return found
		}
	}
	return unknown
}

func (f *File) carriesWavelengths(cube *gdal.Variable, dim int) bool {
	return f.First(func(v *gdal.Variable) bool { return isWavelengths(v) && isOnDimension(v, cube, dim) }) != nil
}

// roleOf takes the clearest sign first.
func (f *File) roleOf(cube *gdal.Variable, dim int) role {
	if f.carriesWavelengths(cube, dim) {
		return band
	}
	name := path.Base(cube.DimNames[dim])
	labels := cube.Attributes["DIMENSION_LABELS"].Strings
	if len(labels) == len(cube.Dims) && !isNamed(cube, dim) {
		name = labels[dim]
	}
	return cmp.Or(statedRole(f.coordinates(cube, dim)), roleOfName(name), f.roleByRulers(cube, dim))
}

// statedRole goes by the attributes of a coordinate variable, which may be nil.
func statedRole(v *gdal.Variable) role {
	switch {
	case v == nil:
		return unknown
	case isLatitude(v):
		return row
	case isLongitude(v):
		return column
	}
	return cmp.Or(standardNames[Text(v.Attributes, "standard_name")], roleOfName(Text(v.Attributes, "axis")))
}

// roleByRulers goes by the map coordinates that fit this dimension and no other.
func (f *File) roleByRulers(cube *gdal.Variable, dim int) role {
	var found []role
	for _, own := range []role{row, column} {
		v := f.rulerByName(cube, dim, own)
		fitsAnother := func(other int) bool { return other != dim && isVectorAlong(v, cube, other) }
		if v != nil && !slices.ContainsFunc(cubeDims(cube), fitsAnother) {
			found = append(found, own)
		}
	}
	if len(found) != 1 { // a track has both along one dimension
		return unknown
	}
	return found[0]
}

func (f *File) rulerByName(cube *gdal.Variable, dim int, own role) *gdal.Variable {
	return f.vectorVariable(cube, dim, func(v *gdal.Variable) bool { return rulerNames[strings.ToLower(Name(v))] == own })
}

func isNamed(v *gdal.Variable, dim int) bool {
	return !madeUpName.MatchString(path.Base(v.DimNames[dim]))
}

// isOnDimension reports a vector that the file itself puts on a dimension of the cube.
func isOnDimension(v, cube *gdal.Variable, dim int) bool {
	return len(v.Dims) == 1 && isNamed(v, 0) && v.DimNames[0] == cube.DimNames[dim]
}

// liesAlong reports a dimension of a variable that may be the given one of the cube.
func liesAlong(v *gdal.Variable, own int, cube *gdal.Variable, dim int) bool {
	if v.Dims[own] != cube.Dims[dim] {
		return false
	}
	// Groups often declare a dimension again, so only another dimension of the cube itself rules it out.
	name := v.DimNames[own]
	return name == cube.DimNames[dim] || !isNamed(v, own) || !slices.Contains(cube.DimNames, name)
}

// isVectorAlong takes a matrix of one row or column too.
func isVectorAlong(v, cube *gdal.Variable, dim int) bool {
	own := slices.Index(v.Dims, cube.Dims[dim])
	return v.Type != "" && own >= 0 && Count(v) == float64(v.Dims[own]) && liesAlong(v, own, cube, dim)
}

// vectorVariable returns the nearest that suits, or nil. One on the cube's own dimension wins.
func (f *File) vectorVariable(cube *gdal.Variable, dim int, suits func(v *gdal.Variable) bool) *gdal.Variable {
	found := f.Nearest(cube, func(v *gdal.Variable) bool { return isVectorAlong(v, cube, dim) && suits(v) })
	if len(found) == 0 {
		return nil
	}
	own := slices.IndexFunc(found, func(v *gdal.Variable) bool { return isOnDimension(v, cube, dim) })
	return found[max(own, 0)]
}

// coordinates returns the variable that has the name of a dimension, or nil.
func (f *File) coordinates(cube *gdal.Variable, dim int) *gdal.Variable {
	name := path.Base(cube.DimNames[dim])
	return f.vectorVariable(cube, dim, func(v *gdal.Variable) bool { return Name(v) == name })
}
