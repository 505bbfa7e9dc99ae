package hsiclean

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/gdalio"
)

// trueColour is red, green and blue in nanometres.
var trueColour = [3]float64{640, 550, 460}

// colourTolerance is how many nanometres a band may lie from the colour that it stands for.
const colourTolerance = 130

func colourNumbers(s *gdalio.Source, skips []gdalio.Skip) [3]int {
	rgb := colourBands(s, skips)
	return [3]int{rgb[0] + 1, rgb[1] + 1, rgb[2] + 1}
}

// colourBands picks red, green and blue among the bands that are not skipped: true colour where the
// wavelengths allow it, and otherwise three bands spread over the range.
func colourBands(s *gdalio.Source, skips []gdalio.Skip) (rgb [3]int) {
	var usable []int
	for band, skip := range skips {
		if skip == "" || skip == gdalio.SkipComponents {
			usable = append(usable, band)
		}
	}
	if usable == nil {
		return rgb
	}
	bands := s.Bands()
	for i, wanted := range trueColour {
		distance := func(band int) float64 {
			nm, _ := bands[band].Nanometres()
			return math.Abs(nm - wanted)
		}
		rgb[i] = slices.MinFunc(usable, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
		sameAsRed := i > 0 && rgb[i] == rgb[0]
		if distance(rgb[i]) > colourTolerance || sameAsRed {
			return [3]int{usable[len(usable)*3/4], usable[len(usable)*2/5], usable[len(usable)/8]}
		}
	}
	return rgb
}
