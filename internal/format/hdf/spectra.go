package hdf

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

// Vector has one number a band, or none.
type Vector struct {
	Values []float64
	Units  string
}

// Spectra describe the bands of a cube.
type Spectra struct {
	Wavelengths, Widths Vector
	// Good is 0 for a bad band.
	Good Vector
}

// The names are in lower case.
var (
	wavelengthName = regexp.MustCompile(`^(wl|wvl|wave|lambda|(cent(er|re|ral)_?|band_)?wavelengths?(_(nm|um|3d|cent(er|re)s?))?|band_?cent(er|re)s?)$`)
	widthName      = regexp.MustCompile(`^(fwhms?(_(nm|um))?|band_?widths?|bandpass)$`)
	goodName       = regexp.MustCompile(`^(good_wavelengths|good_bands|bbl)$`)
)

var (
	wavelengthAttributes = []string{"wavelengths", "wavelength"}
	widthAttributes      = []string{"fwhm"}
	goodAttributes       = []string{"good_wavelengths", "bbl"}
	// spectralUnits mark a coordinate variable of any name as wavelengths.
	spectralUnits = regexp.MustCompile(`^(nm|um|µm|μm|microns?|(nano|micro)met(er|re)s?)$`)
)

func isWavelengths(v *gdal.Variable) bool {
	return wavelengthName.MatchString(strings.ToLower(Name(v))) || standardNames[Text(v.Attributes, "standard_name")] == band
}

func nameMatches(pattern *regexp.Regexp) func(v *gdal.Variable) bool {
	return func(v *gdal.Variable) bool { return pattern.MatchString(strings.ToLower(Name(v))) }
}

func (f *File) hasWavelengths(cube *gdal.Variable, dim int) bool {
	return f.vectorVariable(cube, dim, isWavelengths) != nil || f.vectorAttribute(cube, dim, wavelengthAttributes).Values != nil
}

// vectorVariable returns the nearest that suits, or nil. One on the cube's own dimension wins.
func (f *File) vectorVariable(cube *gdal.Variable, dim int, suits func(v *gdal.Variable) bool) *gdal.Variable {
	found := f.Nearest(cube, func(v *gdal.Variable) bool { return isVectorAlong(v, cube, dim) && suits(v) })
	if len(found) == 0 {
		return nil
	}
	own := slices.IndexFunc(found, func(v *gdal.Variable) bool { return isNamed(v, 0) && v.DimNames[0] == cube.DimNames[dim] })
	return found[max(own, 0)]
}

// vectorAttribute looks on the cube, then on its group, then on the root.
func (f *File) vectorAttribute(cube *gdal.Variable, dim int, names []string) Vector {
	for _, attributes := range []gdal.Attributes{cube.Attributes, f.Groups[Group(cube)], f.Root()} {
		for _, name := range names {
			values := Numbers(attributes, name)
			if int64(len(values)) == cube.Dims[dim] {
				return Vector{Values: values, Units: Text(attributes, name+"_units", name+" units")}
			}
		}
	}
	return Vector{}
}

// ReadVector takes nil for a variable that the file lacks.
func (f *File) ReadVector(v *gdal.Variable) (Vector, error) {
	if v == nil {
		return Vector{}, nil
	}
	values, err := f.Decoded(v)
	for i, value := range values {
		values[i] = gdal.AsWritten(value, v.Type)
	}
	return Vector{Values: values, Units: Text(v.Attributes, "units", "unit")}, err
}

func (f *File) vector(cube *gdal.Variable, dim int, v *gdal.Variable, attributes []string) (Vector, error) {
	if v == nil {
		return f.vectorAttribute(cube, dim, attributes), nil
	}
	return f.ReadVector(v)
}

// Spectra finds what the file says of the bands, in variables or in attributes.
func (f *File) Spectra(cube *gdal.Variable, axes Axes) (s Spectra, err error) {
	dim := axes.Band
	hasSpectralUnits := func(v *gdal.Variable) bool {
		return v == f.coordinates(cube, dim) && spectralUnits.MatchString(strings.ToLower(Text(v.Attributes, "units")))
	}
	wavelengths := cmp.Or(f.vectorVariable(cube, dim, isWavelengths), f.vectorVariable(cube, dim, hasSpectralUnits))
	s.Wavelengths, err = f.vector(cube, dim, wavelengths, wavelengthAttributes)
	if err != nil {
		return s, err
	}
	s.Widths, err = f.vector(cube, dim, f.vectorVariable(cube, dim, nameMatches(widthName)), widthAttributes)
	if err != nil {
		return s, err
	}
	s.Good, err = f.vector(cube, dim, f.vectorVariable(cube, dim, nameMatches(goodName)), goodAttributes)
	return s, err
}
