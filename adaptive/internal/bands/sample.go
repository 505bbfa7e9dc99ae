package bands

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

// SampleSize is the most pixels that Measure looks at.
const SampleSize = 2048

// samplePixels gathers valid pixels along a golden-ratio walk, so that every part of the list covers all rows and
// columns. Each comes with its mirror images, so that it does not matter which way up the cube lies.
// The result has a row for each band.
func samplePixels(team work.Team, c *cube.Cube, valid mask.Mask, memory *work.Buffer) linalg.Matrix {
	rows, columns := (c.Rows+1)/2, (c.Columns+1)/2
	step := int(float64(rows*columns)*(math.Phi-1)) | 1
	for !coprime(step, rows*columns) {
		step++
	}
	var starts []int
	for i := 0; i < rows*columns && len(starts) < SampleSize; i++ {
		pixel := i * step % (rows * columns)
		for _, row := range slices.Compact([]int{pixel / columns, c.Rows - 1 - pixel/columns}) {
			for _, column := range slices.Compact([]int{pixel % columns, c.Columns - 1 - pixel%columns}) {
				if !valid.Voids[row*c.Columns+column] && len(starts) < SampleSize {
					starts = append(starts, row*c.Bands*c.Columns+column)
				}
			}
		}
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
