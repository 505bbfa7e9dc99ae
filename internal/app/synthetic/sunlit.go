package synthetic

import (
	"math"

	"hsiclean/cube"
)

// SunlitWavelength is the nominal centre of a band of Sunlit, in nanometres.
func SunlitWavelength(band int) float64 { return 620 + 10*float64(band) }

// Sunlit returns the radiance of Scene's ground, through an atmosphere with lines of oxygen and water.
// shift gives each pixel's departure from the nominal centres, in nanometres.
func Sunlit(bands, rows, columns int, seed uint64, shift func(row, column int) float64) *cube.Cube {
	const groundBands, groundStep = 101, 20
	ground, c := Scene(groundBands, rows, columns, seed), cube.New(bands, rows, columns)
	for row := range rows {
		for column := range columns {
			for band := range bands {
				nm := SunlitWavelength(band) + shift(row, column)
				below, share := math.Modf((nm - Wavelength(0, groundBands)) / groundStep)
				reflectance := (1-share)*float64(ground.At(int(below), row, column)) + share*float64(ground.At(int(below)+1, row, column))
				transmitted := 1 - 0.15*bump(nm, 688, 8) - 0.5*bump(nm, 763, 9) - 0.2*bump(nm, 820, 12) - 0.6*bump(nm, 940, 22)
				c.Set(band, row, column, float32(4000*(0.05+reflectance)*transmitted))
			}
		}
	}
	return c
}
