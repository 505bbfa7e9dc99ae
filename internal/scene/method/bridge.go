package method

import (
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

// bridgeDefects serves a method that knows nothing of defects. It fills each from the pixel's nearest sound band
// on either side, in scaled values. The result is near enough for the method's sparse term to mend.
func (s bandScales) bridgeDefects(tile *cube.Cube) {
	if !slices.ContainsFunc(tile.Data, scene.IsDefect) {
		return
	}
	scales := s
	if scales == nil {
		scales = slices.Repeat(bandScales{{span: 1}}, tile.Bands)
	}
	for row := range tile.Rows {
		for band := range tile.Bands {
			line := tile.Line(band, row)
			for column, sample := range line {
				if scene.IsDefect(sample) {
					line[column] = scales.bridge(tile, band, row, column)
				}
			}
		}
	}
}

func (s bandScales) bridge(tile *cube.Cube, band, row, column int) float32 {
	var sum, weights float32
	for _, step := range []int{-1, 1} {
		for other := band + step; other >= 0 && other < tile.Bands; other += step {
			sample := tile.At(other, row, column)
			if cube.Missing(sample) || scene.IsDefect(sample) {
				continue
			}
			weight := 1 / float32((other-band)*step)
			sum += weight * (sample - s[other].low) / s[other].span
			weights += weight
			break
		}
	}
	if weights == 0 {
		return s[band].low
	}
	return s[band].low + s[band].span*sum/weights
}
