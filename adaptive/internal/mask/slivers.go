package mask

import (
	"math"

	"hsiclean/cube"
)

// A band needs this many pixels to be fitted, or in a small cube one in `leastPart` of them.
const leastPixels, leastPart = 100, 10

// Slivers lists the bands that have too few samples to be fitted, in a cube with that many valid pixels.
// Their model would be a guess, and far off.
func Slivers(c *cube.Cube, pixels int) (bands []int) {
	least := min(leastPixels, pixels/leastPart)
	for band := range c.Bands {
		if CountSamples(c, band, least) < least {
			bands = append(bands, band)
		}
	}
	return bands
}

// CountSamples counts a band's valid samples, row by row, until they are enough.
func CountSamples(c *cube.Cube, band, enough int) (count int) {
	for row := 0; row < c.Rows && count < enough; row++ {
		for _, v := range c.Line(band, row) {
			if !cube.Missing(v) {
				count++
			}
		}
	}
	return count
}

// Hide makes some bands wholly missing.
func Hide(c *cube.Cube, bands []int) {
	for _, band := range bands {
		for row := range c.Rows {
			line := c.Line(band, row)
			for x := range line {
				line[x] = float32(math.NaN())
			}
		}
	}
}
