package hdf

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/gdal"
)

// find returns the first of the named attributes that there is, in any case.
func find(attributes gdal.Attributes, names []string) gdal.Attribute {
	present := slices.Sorted(maps.Keys(attributes))
	for _, name := range names {
		index := slices.IndexFunc(present, func(key string) bool { return strings.EqualFold(key, name) })
		if index >= 0 {
			return attributes[present[index]]
		}
	}
	return gdal.Attribute{}
}

// Text returns the first of the named attributes that there is, or "".
func Text(attributes gdal.Attributes, names ...string) string { return find(attributes, names).Text }

// Numbers returns the first of the named attributes that there is, or nil. It takes numbers written as text too.
func Numbers(attributes gdal.Attributes, names ...string) (numbers []float64) {
	found := find(attributes, names)
	if found.Text == "" {
		return found.Numbers
	}
	isSeparator := func(r rune) bool { return strings.ContainsRune(" \t\n,[]{}()", r) }
	for _, item := range strings.FieldsFunc(found.Text, isSeparator) {
		number, err := strconv.ParseFloat(item, 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// Number is Numbers for an attribute that holds one.
func Number(attributes gdal.Attributes, names ...string) (float64, bool) {
	numbers := Numbers(attributes, names...)
	if len(numbers) != 1 {
		return 0, false
	}
	return numbers[0], true
}

// Scaling turns a stored sample into sample*scale + offset. Each list has one number, or one for each band.
type Scaling struct{ Scales, Offsets []float64 }

// ScalingOf minds the case of the names, because a Scale_Factor may be a divisor.
func ScalingOf(v *gdal.Variable) Scaling {
	stated := func(name string, otherwise float64) []float64 {
		numbers := Numbers(gdal.Attributes{name: v.Attributes[name]}, name)
		if len(numbers) == 0 {
			return []float64{otherwise}
		}
		return numbers
	}
	return Scaling{Scales: stated("scale_factor", 1), Offsets: stated("add_offset", 0)}
}

// Decoded reads a whole variable in its physical units, with NaN for fill.
func (f *File) Decoded(v *gdal.Variable) ([]float64, error) {
	values, err := f.Values(v)
	fills := Fills(v)
	scaling := ScalingOf(v)
	for i, value := range values {
		values[i] = value*scaling.Scales[0] + scaling.Offsets[0]
		if slices.ContainsFunc(fills, func(fill Fill) bool { return fill.Rounded() == value }) {
			values[i] = math.NaN()
		}
	}
	return values, err
}
