package hdf

import (
	"math"
	"slices"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

const fillName = "_FillValue"

// Fill is a value that marks missing samples.
type Fill struct {
	Value float64
	// Rest completes a 64-bit integer; see raw.SplitInteger.
	Rest int64
}

// Rounded is the nearest float64.
func (f Fill) Rounded() float64 { return f.Value + float64(f.Rest) }

// Fills returns the values that mark a variable's missing samples, the chief one first.
func Fills(v *gdal.Variable) (fills []Fill) {
	for _, name := range []string{fillName, "missing_value", "data_ignore_value"} {
		for _, fill := range statedFills(v, name) {
			if !slices.Contains(fills, fill) {
				fills = append(fills, fill)
			}
		}
	}
	// NaN is missing whether it is declared or not, and no sample has a value that its type cannot hold.
	marksNothing := func(fill Fill) bool {
		_, fits := v.Type.Stored(fill.Value)
		return !fits || math.IsNaN(fill.Value)
	}
	useful := slices.DeleteFunc(slices.Clone(fills), marksNothing)
	if len(useful) > 0 {
		return useful
	}
	return fills[:min(len(fills), 1)]
}

func statedFills(v *gdal.Variable, name string) (fills []Fill) {
	digits := find(v.Attributes, []string{name}).Digits
	for i, value := range Numbers(v.Attributes, name) {
		var fill Fill
		fill.Value, _ = v.Type.Stored(value)
		if i < len(digits) && !v.Type.IsFloat() {
			nearest, rest, isInteger := raw.SplitInteger(digits[i])
			if isInteger {
				fill = Fill{Value: nearest, Rest: rest}
			}
		}
		fills = append(fills, fill)
	}
	return fills
}
