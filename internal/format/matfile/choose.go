package matfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/format/spectral"
)

// IsSmall reports an array whose Values are worth reading.
func (a *Array) IsSmall() bool {
	count := int64(1)
	for _, size := range a.Dims {
		count *= min(size, smallArray+1)
		count = min(count, smallArray+1)
	}
	return count <= smallArray
}

// SetValues fills Values from the stored samples.
func (a *Array) SetValues(data []byte) {
	if a.Swapped {
		for sample := range slices.Chunk(data, a.Type.Size()) {
			slices.Reverse(sample)
		}
	}
	a.Values = make([]float64, len(data)/a.Type.Size())
	raw.Decode(a.Values, data, raw.Coding{Type: a.Type})
}

func (a *Array) String() string {
	return fmt.Sprintf("%s (%s)", text.Excerpt(a.Name), strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Dims), "[]"), " ", "x"))
}

// leaf is the name without its structs, in lower case.
func (a *Array) leaf() string { return strings.ToLower(a.Name[strings.LastIndexByte(a.Name, '.')+1:]) }

// characters are numbers in version 7.3.
func (a *Array) characters() string {
	letters := []rune(a.Text)
	for _, code := range a.Values {
		letters = append(letters, rune(code))
	}
	return string(letters)
}

// Cube is an array, seen as an image.
type Cube struct {
	Array
	Layout      raw.Layout
	Wavelengths []float64 // if the file has a vector of that name and length
	Units       string    // if the file tells
}

var (
	rowNames    = []string{"nrow", "nrows", "rows", "row", "lines", "nl", "nr", "height", "h", "n_rows", "nlines"}
	columnNames = []string{"ncol", "ncols", "cols", "col", "columns", "samples", "ns", "nc", "width", "w", "n_cols", "nsamples"}
)

const mostShapes = 100

// Choose picks the array called `variable`, or else the only cube. A matrix of bands by pixels is a
// cube if rows and columns are given, or stand in the file.
func Choose(arrays []Array, variable string, rows, columns int) (Cube, error) {
	shapes := [][2]int64{{int64(rows), int64(columns)}}
	if rows == 0 {
		shapes = storedShapes(arrays)
	}
	var cubes, matrices []Cube
	var names []string
	for _, a := range arrays {
		if len(a.Dims) > 1 && slices.Min(a.Dims[:2]) > 1 && len(names) < 20 {
			names = append(names, a.String())
		}
		if variable != "" && a.Name != variable {
			continue
		}
		if c, ok := asCube(a, shapes); ok && len(a.Dims) > 2 {
			cubes = append(cubes, c)
		} else if ok {
			matrices = append(matrices, c)
		}
	}
	cubes = likeliest(cubes, matrices, rows > 0)
	holds := strings.Join(names, ", ")
	switch {
	case len(cubes) == 1:
		return finish(cubes[0], arrays, rows, columns)
	case len(cubes) > 1:
		return Cube{}, fmt.Errorf("it holds several cubes; choose one with --variable: %s", holds)
	case holds == "":
		return Cube{}, errors.New("it holds no array of real numbers; save the cube as rows x columns x bands")
	case variable != "" && !slices.ContainsFunc(arrays, func(a Array) bool { return a.Name == variable }):
		return Cube{}, fmt.Errorf("it has no variable %q; give --variable one of: %s", variable, holds)
	case rows > 0:
		return Cube{}, fmt.Errorf("no matrix in it has %dx%d pixels; correct --shape for one of: %s", rows, columns, holds)
	}
	return Cube{}, fmt.Errorf("found no cube; for a matrix of bands by pixels give --shape ROWSxCOLS. It holds: %s", holds)
}

// likeliest leaves out what has under half the bands of another, as the abundances beside a scene have.
// Among the rest a cube wins over a matrix, unless the user gave a matrix's shape.
func likeliest(cubes, matrices []Cube, hasShape bool) []Cube {
	if hasShape && len(matrices) > 0 {
		cubes = nil
	}
	most := 0
	for _, c := range slices.Concat(cubes, matrices) {
		most = max(most, c.Layout.Bands)
	}
	hasFewBands := func(c Cube) bool { return 2*c.Layout.Bands < most }
	if cubes = slices.DeleteFunc(cubes, hasFewBands); len(cubes) > 0 {
		return cubes
	}
	return slices.DeleteFunc(matrices, hasFewBands)
}

// storedShapes are those that the file states, and those of its cubes.
func storedShapes(arrays []Array) (shapes [][2]int64) {
	named := func(names []string) (sizes []int64) {
		for _, a := range arrays {
			if len(a.Values) == 1 && a.Values[0] >= 1 && a.Values[0] <= raw.MaxSide && slices.Contains(names, a.leaf()) && len(sizes) < 10 {
				sizes = append(sizes, int64(a.Values[0]))
			}
		}
		return sizes
	}
	for _, rows := range named(rowNames) {
		for _, columns := range named(columnNames) {
			shapes = append(shapes, [2]int64{rows, columns})
		}
	}
	for _, a := range arrays {
		if len(a.Dims) == 3 && slices.Min(a.Dims[:2]) > 1 && len(shapes) < mostShapes {
			shapes = append(shapes, [2]int64(a.Dims))
		}
	}
	return shapes
}

// asCube reads MATLAB's column-major order: rows vary fastest, in an image and in a list of pixels.
func asCube(a Array, shapes [][2]int64) (Cube, bool) {
	c := Cube{Array: a}
	as := func(order string, bands, rows, columns int64) (Cube, bool) {
		c.Layout = raw.Packed(order, a.Type, int(bands), int(rows), int(columns))
		c.Layout.Offset, c.Layout.Swapped = a.Offset, a.Swapped
		return c, true
	}
	if len(a.Dims) == 3 {
		return as("bcr", a.Dims[2], a.Dims[0], a.Dims[1])
	}
	for _, shape := range shapes {
		switch pixels := shape[0] * shape[1]; {
		case len(a.Dims) != 2 || slices.Min(a.Dims) < 2:
		case a.Dims[1] == pixels:
			return as("crb", a.Dims[0], shape[0], shape[1])
		case a.Dims[0] == pixels:
			return as("bcr", a.Dims[1], shape[0], shape[1])
		}
	}
	return c, false
}

func finish(c Cube, arrays []Array, rows, columns int) (Cube, error) {
	l := c.Layout
	if rows > 0 && (l.Rows != rows || l.Columns != columns) {
		return c, fmt.Errorf("%s is a cube of another shape; leave out --shape", c.String())
	}
	for _, a := range arrays {
		if len(a.Values) == l.Bands && spectral.NamesCentres(a.leaf()) && slices.Min(a.Values) > 0 && !math.IsInf(slices.Max(a.Values), 0) {
			c.Wavelengths, c.Units = a.Values, spectral.UnitIn(a.leaf())
		}
	}
	for _, a := range arrays {
		if spectral.NamesUnits(a.leaf()) {
			c.Units = cmp.Or(c.Units, spectral.UnitIn(a.characters()))
		}
	}
	return c, raw.CheckSize(int64(l.Bands), int64(l.Rows), int64(l.Columns))
}
