package quality

import (
	"math"

	"hsiclean/cube"
)

// smileBands is how far the centres shift across the track, as a share of the bands' spacing.
const smileBands = 0.3

// acrossTrack runs from -1 to 1.
func acrossTrack(column, columns int) float64 {
	return 2*float64(column)/float64(max(columns-1, 1)) - 1
}

// addSmile moves each sample along the slope of its spectrum. The shift is a tilted parabola with a mean of zero.
// A band that is constant or missing gives no slope.
func addSmile(c *cube.Cube) {
	const tilt = 0.5
	const span = (1 + tilt/2) * (1 + tilt/2)
	varies := make([]bool, c.Bands)
	for band := range varies {
		low, high := bandRange(c, band)
		varies[band] = high > low
	}
	spectrum := make([]float32, c.Bands)
	for row := range c.Rows {
		for column := range c.Columns {
			for band := range spectrum {
				spectrum[band] = c.At(band, row, column)
			}
			u := acrossTrack(column, c.Columns)
			shift := float32(smileBands * (u*u - 1.0/3 + tilt*u) / span)
			for band, own := range spectrum {
				if varies[band] {
					c.Set(band, row, column, own+shift*spectralSlope(spectrum, varies, band))
				}
			}
		}
	}
}

func spectralSlope(spectrum []float32, varies []bool, band int) float32 {
	neighbour := func(other int) int {
		if other < 0 || other >= len(spectrum) || !varies[other] || cube.Missing(spectrum[other]) {
			return band
		}
		return other
	}
	before, after := neighbour(band-1), neighbour(band+1)
	return (spectrum[after] - spectrum[before]) / float32(max(after-before, 1))
}

// fringe is the gain of interference in a thinned detector, whose thickness changes slowly across the track.
func fringe(band, column, columns int) float64 {
	const depth, perBand, tilt, bow = 0.05, 1.1, 4, 2 // the last three in radians
	u := acrossTrack(column, columns)
	return 1 + depth*math.Sin(perBand*float64(band)+tilt*u+bow*u*u)
}
