package screen

import (
	"regexp"
	"slices"

	"hsiclean/cube"
)

// Labels with more than mostLevels values are known by their name, or by the plots that they fill.

var labelName = regexp.MustCompile(`(?i)(^|[^a-z])(qa|qc|quality|flags?|masks?|bitmask|class|classes|classification|labels?|id)($|[^a-z])`)

// namedAsLabels returns the bands that are so named. If most are, the word is part of the file's name, and says nothing of a band.
func namedAsLabels(names []string) (bands []int) {
	for band, name := range names {
		if labelName.MatchString(name) {
			bands = append(bands, band)
		}
	}
	if len(bands) > 1 && 2*len(bands) > len(names) {
		return nil
	}
	return bands
}

// parcelBands returns those of the sample whose many whole numbers each fill a plot, unlike the bands beside them.
func parcelBands(sample *cube.Cube, looks []look) (parcels []int) {
	var patchy, others []int
	for band, l := range looks {
		switch {
		case l.isCoarse():
		case shareOfSame(sample, band) >= leastSame:
			patchy = append(patchy, band)
		default:
			others = append(others, band)
		}
	}
	if patchy == nil {
		return nil
	}
	ignored := repeatedPixels(sample, others)
	for _, band := range patchy {
		values := slices.DeleteFunc(plane(sample, band), cube.Missing)
		slices.Sort(values)
		values = slices.Compact(values)
		isAlone := max(kinship(sample, band, band-1), kinship(sample, band, band+1)) < kinshipOfMask
		if isAlone && areWhole(values) && textureOf(sample, band, values, ignored).sameOffMode >= sameOfParcels {
			parcels = append(parcels, band)
		}
	}
	return parcels
}

// sameOfParcels is above the share of equal neighbours in a picture that was enlarged three times.
const sameOfParcels = 0.7

func shareOfSame(c *cube.Cube, band int) float64 {
	same := 0
	for row := range c.Rows {
		line := c.Line(band, row)
		for x, v := range line[1:] {
			if v == line[x] {
				same++
			}
		}
	}
	return float64(same) / float64(c.Rows*c.Columns)
}
