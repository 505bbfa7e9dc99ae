package hdf

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/spectral"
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
	// Notes say what was guessed.
	Notes []string
}

func namesBands(name string) bool {
	return strings.EqualFold(name, "band") || strings.EqualFold(name, "bands")
}

var (
	wavelengthAttributes = []string{"wavelengths", "wavelength", "wavenumbers", "wavenumber"}
	widthAttributes      = []string{"fwhm"}
	goodAttributes       = []string{"good_wavelengths", "bbl"}
)

func isWavelengths(v *gdal.Variable) bool {
	return spectral.NamesCentres(Name(v)) || standardNames[Text(v.Attributes, "standard_name")] == band
}

func nameMatches(suits func(name string) bool) func(v *gdal.Variable) bool {
	return func(v *gdal.Variable) bool { return suits(Name(v)) }
}

// vectorAttribute looks on the cube, then on its group, then on the root.
func (f *File) vectorAttribute(cube *gdal.Variable, dim int, names []string) Vector {
	for _, attributes := range []gdal.Attributes{cube.Attributes, f.Groups[Group(cube)], f.Root()} {
		for _, name := range names {
			values := Numbers(attributes, name)
			if int64(len(values)) == cube.Dims[dim] {
				return Vector{Values: values, Units: cmp.Or(Text(attributes, name+"_units", name+" units"), spectral.UnitIn(name))}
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
	units := cmp.Or(Text(v.Attributes, "units", "unit"), spectral.UnitIn(Name(v)), spectral.UnitIn(Text(v.Attributes, "long_name")))
	return Vector{Values: values, Units: units}, err
}

func (f *File) vector(cube *gdal.Variable, dim int, v *gdal.Variable, attributes []string) (Vector, error) {
	if v == nil {
		return f.vectorAttribute(cube, dim, attributes), nil
	}
	return f.ReadVector(v)
}

// wavelengthVariable returns the vector that is named so, or else coordinates in such units, or nil.
func (f *File) wavelengthVariable(cube *gdal.Variable, dim int) *gdal.Variable {
	hasSpectralUnits := func(v *gdal.Variable) bool {
		isOfBands := nameMatches(namesBands)(v) || Name(v) == path.Base(cube.DimNames[dim])
		return isOfBands && spectral.UnitIn(Text(v.Attributes, "units")) != ""
	}
	return cmp.Or(f.vectorVariable(cube, dim, isWavelengths), f.vectorVariable(cube, dim, hasSpectralUnits))
}

func (f *File) hasWavelengths(cube *gdal.Variable, dim int) bool {
	isCalledBands := f.vectorVariable(cube, dim, nameMatches(namesBands)) != nil
	return isCalledBands || f.wavelengthVariable(cube, dim) != nil || f.vectorAttribute(cube, dim, wavelengthAttributes).Values != nil
}

// Spectra finds what the file says of the bands, in variables or in attributes.
func (f *File) Spectra(cube *gdal.Variable, axes Axes) (s Spectra, err error) {
	dim := axes.Band
	wavelengths := f.wavelengthVariable(cube, dim)
	s.Wavelengths, err = f.vector(cube, dim, wavelengths, wavelengthAttributes)
	if err == nil && s.Wavelengths.Values == nil {
		err = f.guessWavelengths(&s, f.vectorVariable(cube, dim, nameMatches(namesBands)))
	}
	if err != nil {
		return s, err
	}
	if known := s.Wavelengths.Values; known != nil && !slices.ContainsFunc(known, func(v float64) bool { return v > 0 }) {
		s.Wavelengths = Vector{}
		s.Notes = append(s.Notes, "its wavelengths are all fill, so they are ignored; the file may be incomplete")
	}
	s.Widths, err = f.vector(cube, dim, f.vectorVariable(cube, dim, nameMatches(spectral.NamesWidths)), widthAttributes)
	if err == nil && s.Widths.Values == nil && wavelengths != nil {
		s.Widths, err = f.widthsBetweenBounds(wavelengths)
	}
	if err != nil {
		return s, err
	}
	s.Good, err = f.goodBands(cube, dim)
	if err == nil && s.Good.Values == nil {
		s.Good, err = f.goodBandsInBooleans(cube, dim)
	}
	return s, err
}

// shortestNanometres is about where the atmosphere lets light through.
const shortestNanometres = 300

// guessWavelengths takes the coordinates of the bands, which may be nil, unless they look like band numbers.
func (f *File) guessWavelengths(s *Spectra, bands *gdal.Variable) error {
	found, err := f.ReadVector(bands)
	if err != nil || found.Values == nil || found.Units != "" {
		return err
	}
	lowest := slices.Min(found.Values)
	areConsecutive := slices.Max(found.Values)-lowest == float64(len(found.Values)-1)
	hasFractions := slices.ContainsFunc(found.Values, func(value float64) bool { return value != math.Trunc(value) })
	if !areConsecutive && lowest > 0 && (hasFractions || lowest >= shortestNanometres) {
		s.Wavelengths = found
		s.Notes = append(s.Notes, "took the values of "+Label(bands)+" for wavelengths")
	}
	return nil
}

// widthsBetweenBounds reads CF's pair of edges for each band, if the wavelengths name one.
func (f *File) widthsBetweenBounds(wavelengths *gdal.Variable) (Vector, error) {
	const edges = 2
	bounds := f.Named(wavelengths, Text(wavelengths.Attributes, "bounds"))
	if bounds == nil || !slices.Equal(bounds.Dims, []int64{wavelengths.Dims[0], edges}) {
		return Vector{}, nil
	}
	found, err := f.ReadVector(bounds)
	var widths Vector
	for pair := range slices.Chunk(found.Values, edges) {
		widths.Values = append(widths.Values, math.Abs(pair[1]-pair[0]))
	}
	return widths, err
}

func (f *File) goodBands(cube *gdal.Variable, dim int) (Vector, error) {
	return f.vector(cube, dim, f.vectorVariable(cube, dim, nameMatches(spectral.NamesGoodBands)), goodAttributes)
}

func (f *File) goodBandsInBooleans(cube *gdal.Variable, dim int) (Vector, error) {
	if f.plain == nil || f.plain.At(cube.Path) == nil {
		return Vector{}, nil
	}
	defer f.plain.Close()
	return f.plain.goodBands(f.plain.At(cube.Path), dim)
}
