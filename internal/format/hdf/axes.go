package hdf

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/gdal"
)

// Axes give the places of the bands, rows and columns among a variable's dimensions. Any others have length 1.
type Axes struct{ Band, Row, Column int }

// CubeAxes is how many axes a cube has.
const CubeAxes = 3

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

// initials are clear from a user. In a file they may be mere letters.
var initials = map[string]role{"b": band, "r": row, "c": column}

// ParseAxes reads the value of --axes, which names a cube's axes from the slowest to the fastest.
func ParseAxes(order string, cube *gdal.Variable) (Axes, error) {
	names, isInterleave := interleaves[strings.ToLower(order)]
	if !isInterleave {
		names = order
	}
	var roles []role
	for name := range strings.SplitSeq(names, ",") {
		name = strings.TrimSpace(name)
		roles = append(roles, cmp.Or(initials[strings.ToLower(name)], roleOfName(name)))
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

// IsBandAxis reports a dimension that the file itself calls spectral.
func (f *File) IsBandAxis(cube *gdal.Variable, dim int) bool {
	return f.roleOf(cube, dim) == band || f.hasWavelengths(cube, dim)
}
