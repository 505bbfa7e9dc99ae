package check

import (
	"bytes"
	"math"
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/numeric/kernel"
)

// flatSide is that of the least square of one value that counts as an area. Clipped noise hardly ever fills one.
const flatSide = 3

// leaveFlatAreas withdraws the result from every such square. It has no noise to remove, so any change would be invented.
func leaveFlatAreas(result *cube.Cube, flags *cube.Flags, band int) {
	missing := slices.Repeat([]float32{float32(math.NaN())}, flatSide)
	// depths counts the flat samples that run upwards from each column of the row.
	depths := make([]int, result.Columns)
	for row := range result.Rows {
		if bytes.Count(buffer.Bytes(flags.Line(band, row)), []byte{0}) > flags.Columns-flatSide {
			clear(depths)
			continue
		}
		width := 0
		for column, flag := range flags.Line(band, row) {
			depths[column]++
			if flag&mask.Flat == 0 {
				depths[column] = 0
			}
			width++
			if depths[column] < flatSide {
				width = 0
			}
			for up := 0; up < flatSide && width >= flatSide; up++ {
				copy(result.Line(band, row-up)[column+1-flatSide:], missing)
			}
		}
	}
}

func shiftBand(result *cube.Cube, band int, bounds kernel.Range, shift float32) {
	for row := 0; row < result.Rows && shift != 0; row++ {
		line := result.Line(band, row)
		for x, v := range line {
			line[x] = max(bounds.Low, min(bounds.High, v)) + shift
		}
	}
}
