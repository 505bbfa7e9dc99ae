package counts

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// scaling has the root of each band's level, and of each pixel's brightness. Their product is a sample's deviation, but for the gain.
type scaling struct {
	bands, pixels []float32
	// means are those of the bands' samples.
	means []float64
}

func (s scaling) at(band, pixel int) float32 { return s.bands[band] * s.pixels[pixel] }

// measureScaling takes one round of Sinkhorn's iteration: the bands, the pixels, and the bands again.
func measureScaling(team work.Team, c *cube.Cube) scaling {
	means := bandMeans(team, c, func(int) float64 { return 1 })
	brightness := brightnessOf(team, c, means)
	s := scaling{means: means, pixels: make([]float32, len(brightness))}
	for pixel, level := range brightness {
		s.pixels[pixel] = float32(math.Sqrt(level))
	}
	for _, level := range bandMeans(team, c, func(pixel int) float64 { return brightness[pixel] }) {
		s.bands = append(s.bands, float32(math.Sqrt(level)))
	}
	return s
}

func bandMeans(team work.Team, c *cube.Cube, divisor func(pixel int) float64) []float64 {
	means := make([]float64, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		var sum, count float64
		for row := range c.Rows {
			for x, v := range c.Line(band, row) {
				if kernel.Usable(v) {
					sum += float64(max(v, 0)) / divisor(row*c.Columns+x)
					count++
				}
			}
		}
		means[band] = sum / max(count, 1)
	})
	return means
}

// brightnessOf is the sum of the samples around each pixel, over the sum of their bands' means.
func brightnessOf(team work.Team, c *cube.Cube, means []float64) []float64 {
	// Every pixel is given this much more, so that one stray count in the dark is not blown up.
	const darkest = 0.01
	counted, expected := make([]float64, c.Rows*c.Columns), make([]float64, c.Rows*c.Columns)
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		for band, mean := range means {
			for x, v := range c.Line(band, row) {
				if kernel.Usable(v) {
					counted[row*c.Columns+x] += float64(max(v, 0))
					expected[row*c.Columns+x] += mean
				}
			}
		}
	})
	brightness := make([]float64, len(counted))
	team.Each(c.Rows, func(_ *work.Scratch, row int) {
		for column := range c.Columns {
			var sum, usual float64
			for y := max(0, row-1); y <= min(row+1, c.Rows-1); y++ {
				for x := max(0, column-1); x <= min(column+1, c.Columns-1); x++ {
					sum += counted[y*c.Columns+x]
					usual += expected[y*c.Columns+x]
				}
			}
			brightness[row*c.Columns+column] = darkest + sum/max(usual, math.SmallestNonzeroFloat32)
		}
	})
	return brightness
}

// whiten scales one row. A missing sample takes the value that its band and its pixel lead one to expect.
func (s scaling) whiten(to, from *cube.Cube, row int) {
	for band := range from.Bands {
		line := to.Line(band, row)
		for x, v := range from.Line(band, row) {
			deviation := s.at(band, row*from.Columns+x)
			line[x] = deviation
			if kernel.Usable(v) && deviation > 0 {
				line[x] = v / deviation
			}
		}
	}
}
