// Package picture draws bands of a cube as images.
package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/png"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// Stretch maps Low to black and High to white.
type Stretch struct{ Low, High float32 }

// StretchOf spans the 2nd to the 98th percentile of a band.
func StretchOf(c *cube.Cube, band int) Stretch {
	var values []float32
	for row := range c.Rows {
		for _, v := range c.Line(band, row) {
			if !cube.Missing(v) {
				values = append(values, v)
			}
		}
	}
	return Stretch{stat.Quantile(values, 0.02), stat.Quantile(values, 0.98)}
}

func (s Stretch) level(v float32) uint8 {
	if s.High <= s.Low {
		return 128
	}
	return uint8(255*max(0, min(1, (v-s.Low)/(s.High-s.Low))) + 0.5)
}

// Draw shows three bands as red, green and blue; name one band thrice for grey.
// A pixel with a missing sample is transparent.
func Draw(c *cube.Cube, bands [3]int, stretches [3]Stretch) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, c.Columns, c.Rows))
	for row := range c.Rows {
		for column := range c.Columns {
			r, g, b := c.At(bands[0], row, column), c.At(bands[1], row, column), c.At(bands[2], row, column)
			if !cube.Missing(r + g + b) {
				img.SetNRGBA(column, row, color.NRGBA{stretches[0].level(r), stretches[1].level(g), stretches[2].level(b), 255})
			}
		}
	}
	return img
}

// Stretches returns StretchOf each band.
func Stretches(c *cube.Cube, bands [3]int) [3]Stretch {
	return [3]Stretch{StretchOf(c, bands[0]), StretchOf(c, bands[1]), StretchOf(c, bands[2])}
}

// PNG encodes an image.
func PNG(img image.Image) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, img) // fails only for an empty image, or a writer that fails
	return out.Bytes()
}
