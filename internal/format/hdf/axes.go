package hdf

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
)

// Axes give the places of the bands, rows and columns among a variable's dimensions. Any others have length 1.
type Axes struct{ Band, Row, Column int }

// CubeAxes is how many axes a cube has.
const CubeAxes = 3

type role int

const (
	unknown role = iota
	band
	row
	column
)

var roleNames = map[role]*regexp.Regexp{
	band:   regexp.MustCompile(`^(b|wl|wvl|lambda|(.*_)?n?(bands?|wavelengths?|channels?|spectral|wavenumbers?)(_.*)?)$`),
	row:    regexp.MustCompile(`^(n?y|y_?dim|lat|latitude|northing|(down|along)_?track|(n_?|number_of_)?(rows?|lines?|scans?|scanlines?))$`),
	column: regexp.MustCompile(`^(n?x|x_?dim|lon|longitude|easting|a?cross_?track|pixels_per_line|(n_?|number_of_)?(cols?|columns?|samples?|pixels?))$`),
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

// IsCube reports numbers on three axes, perhaps with more of length 1, such as a single time.
func IsCube(v *gdal.Variable) bool { return v.Type != "" && len(cubeDims(v)) == CubeAxes }

// cubeDims leaves out dimensions of length 1 until three are left, starting with those whose names say nothing.
func cubeDims(v *gdal.Variable) (dims []int) {
	for dim := range v.Dims {
		dims = append(dims, dim)
	}
	for _, sparesNamed := range []bool{true, false} {
		for dim, size := range v.Dims {
			isSpared := sparesNamed && roleOfName(path.Base(v.DimNames[dim])) != unknown
			if size == 1 && len(dims) > CubeAxes && !isSpared {
				dims = slices.DeleteFunc(dims, func(other int) bool { return other == dim })
			}
		}
	}
	return dims
}

var interleaves = map[string]string{"bsq": "band,row,column", "bil": "row,band,column", "bip": "row,column,band"}

// ParseAxes reads the value of --axes, which names a cube's axes from the slowest to the fastest.
func ParseAxes(order string, cube *gdal.Variable) (Axes, error) {
	names, isInterleave := interleaves[strings.ToLower(order)]
	if !isInterleave {
		names = order
	}
	var roles []role
	for name := range strings.SplitSeq(names, ",") {
		roles = append(roles, roleOfName(strings.TrimSpace(name)))
	}
	if !slices.Equal(slices.Sorted(slices.Values(roles)), []role{band, row, column}) {
		return Axes{}, fault.Usage("--axes is %q; name band, row and column once each in the file's order, such as row,column,band", order)
	}
	return axesOf(roles, cubeDims(cube)), nil
}

func axesOf(roles []role, dims []int) Axes {
	return Axes{Band: dims[slices.Index(roles, band)], Row: dims[slices.Index(roles, row)], Column: dims[slices.Index(roles, column)]}
}

// FindAxes goes by the names of the dimensions, their coordinate variables, and the length of the wavelengths.
// Unless a name says otherwise, rows come before columns. It refuses to guess the bands.
func (f *File) FindAxes(cube *gdal.Variable) (Axes, error) {
	dims := cubeDims(cube)
	roles := make([]role, len(dims))
	for i, dim := range dims {
		roles[i] = f.roleOf(cube, dim)
	}
	if !slices.Contains(roles, band) {
		f.findBands(cube, dims, roles)
	}
	for _, missing := range []role{row, column} {
		free := slices.Index(roles, unknown)
		if free >= 0 && !slices.Contains(roles, missing) {
			roles[free] = missing
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(roles)), []role{band, row, column}) {
		return Axes{}, fmt.Errorf("cannot tell which axis of %s holds the bands; give their order with --axes, such as --axes row,column,band", Describe(cube))
	}
	return axesOf(roles, dims), nil
}

// findBands marks the only axis that the wavelengths fit, or else the only one that is left.
func (f *File) findBands(cube *gdal.Variable, dims []int, roles []role) {
	var free, fitting []int
	for i, dim := range dims {
		if roles[i] != unknown {
			continue
		}
		free = append(free, i)
		if f.hasWavelengths(cube, dim) {
			fitting = append(fitting, i)
		}
	}
	switch {
	case len(fitting) == 1:
		roles[fitting[0]] = band
	case len(free) == 1:
		roles[free[0]] = band
	}
}

func (f *File) roleOf(cube *gdal.Variable, dim int) role {
	coordinates := f.coordinates(cube, dim)
	if coordinates != nil {
		stated := standardNames[Text(coordinates.Attributes, "standard_name")]
		if stated != unknown {
			return stated
		}
		stated = roleOfName(Text(coordinates.Attributes, "axis"))
		if stated != unknown {
			return stated
		}
	}
	labels := cube.Attributes["DIMENSION_LABELS"].Strings
	if len(labels) == len(cube.Dims) && !isNamed(cube, dim) {
		return roleOfName(labels[dim])
	}
	return roleOfName(path.Base(cube.DimNames[dim]))
}

func isNamed(v *gdal.Variable, dim int) bool {
	return !madeUpName.MatchString(path.Base(v.DimNames[dim]))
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

func isVectorAlong(v, cube *gdal.Variable, dim int) bool {
	return v.Type != "" && len(v.Dims) == 1 && liesAlong(v, 0, cube, dim)
}

// coordinates returns the variable that has the name of a dimension, or nil.
func (f *File) coordinates(cube *gdal.Variable, dim int) *gdal.Variable {
	name := path.Base(cube.DimNames[dim])
	found := f.Nearest(cube, func(v *gdal.Variable) bool { return Name(v) == name && isVectorAlong(v, cube, dim) })
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

// Describe names a variable with its size, such as "radiance [5x7x9]".
func Describe(v *gdal.Variable) string {
	return text.OneLine(Label(v) + " " + strings.ReplaceAll(fmt.Sprint(v.Dims), " ", "x"))
}

// IsBandAxis reports a dimension that the file itself calls spectral.
func (f *File) IsBandAxis(cube *gdal.Variable, dim int) bool {
	return f.roleOf(cube, dim) == band || f.hasWavelengths(cube, dim)
}
