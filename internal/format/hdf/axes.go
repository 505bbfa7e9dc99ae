package hdf

import (
	"cmp"
	"fmt"
	"maps"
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
// It may name further axes of length 1, or leave them all out.
func ParseAxes(order string, cube *gdal.Variable) (Axes, error) {
	names, isInterleave := interleaves[strings.ToLower(order)]
	if !isInterleave {
		names = order
	}
	items := strings.Split(names, ",")
	namesEvery := len(items) == len(cube.Dims)
	var roles []role
	var dims []int
	for dim, item := range items {
		name := strings.TrimSpace(item)
		own := cmp.Or(initials[strings.ToLower(name)], roleOfName(name))
		isSpare := own == unknown && namesEvery && cube.Dims[dim] == 1
		if !isSpare {
			roles = append(roles, own)
			dims = append(dims, dim)
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(roles)), []role{band, row, column}) {
		return Axes{}, fault.Usage("--axes is %q for %s; name band, row and column once each in the file's order, such as row,column,band; "+
			"any other axis must have length 1", order, Describe(cube))
	}
	if !namesEvery {
		dims = cubeDims(cube)
	}
	return axesOf(roles, dims), nil
}

// String spells the axes as --axes takes them.
func (a Axes) String() string {
	names := map[int]string{a.Band: "band", a.Row: "row", a.Column: "column"}
	var order []string
	for _, dim := range slices.Sorted(maps.Keys(names)) {
		order = append(order, names[dim])
	}
	return strings.Join(order, ",")
}

// CheckAxes compares the user's axes with the file's own signs. A name may be wrong, so it only reports that
// the axes contradict one. It refuses to take the dimension of the wavelengths for rows or columns.
func (f *File) CheckAxes(cube *gdal.Variable, given Axes) (contradicts bool, err error) {
	found, doubt := f.FindAxes(cube)
	movesBands := doubt == nil && found.Band != given.Band
	if movesBands && f.carriesWavelengths(cube, found.Band) {
		return true, fault.Usage("--axes is %s, but the wavelengths of %s show that its axes are %s; leave out --axes", given, Describe(cube), found)
	}
	isAgainst := func(dim int, taken role) bool {
		stated := f.roleOf(cube, dim)
		return stated != unknown && stated != taken
	}
	isAgainstLabels := isAgainst(given.Band, band) || isAgainst(given.Row, row) || isAgainst(given.Column, column)
	return isAgainstLabels || (movesBands && f.IsBandAxis(cube, found.Band)), nil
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
