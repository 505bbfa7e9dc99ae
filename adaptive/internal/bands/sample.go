package bands

import (
	"math"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

// SampleSize is the most pixels that Measure looks at.
const SampleSize = 2048

// samplePixels gathers valid pixels along a golden-ratio walk, so that every part of the list
// covers all rows and columns. The result has a row for each band.
func samplePixels(team work.Team, c *cube.Cube, valid mask.Mask, memory *work.Buffer) linalg.Matrix {
	pixels := make([]int32, 0, valid.Pixels)
	for pixel, void := range valid.Voids {
		if !void {
			pixels = append(pixels, int32(pixel))
		}
	}
	step := int(float64(len(pixels))*(math.Phi-1)) | 1
	for !coprime(step, len(pixels)) {
		step++
	}
	starts := make([]int, min(SampleSize, len(pixels)))
	for i := range starts {
		pixel := int(pixels[i*step%len(pixels)])
		starts[i] = pixel/c.Columns*c.Bands*c.Columns + pixel%c.Columns
	}
	sample := memory.Matrix(c.Bands, len(starts))
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		values := sample.Row(band)
		data := c.Data[band*c.Columns:]
		for i, start := range starts {
			values[i] = data[start]
		}
	})
	return sample
}

func coprime(a, b int) bool {
	for b != 0 {
		a, b = b, a%b
	}
	return a == 1
}
