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

type pixel struct{ row, column int }

// samplePixels gathers valid pixels along a golden-ratio walk, so that every part of the list covers all rows and
// columns. Each comes with its mirror images, so that it does not matter which way up the cube lies.
// The sample has a row for each band.
func samplePixels(team work.Team, c *cube.Cube, valid mask.Mask, memory *work.Buffer) (sample linalg.Matrix, places []pixel) {
	rows, columns := (c.Rows+1)/2, (c.Columns+1)/2
	step := int(float64(rows*columns)*(math.Phi-1)) | 1
	for !coprime(step, rows*columns) {
		step++
	}
	for i := 0; i < rows*columns && len(places) < SampleSize; i++ {
		at := i * step % (rows * columns)
		for _, row := range slices.Compact([]int{at / columns, c.Rows - 1 - at/columns}) {
			for _, column := range slices.Compact([]int{at % columns, c.Columns - 1 - at%columns}) {
				if !valid.Voids[row*c.Columns+column] && len(places) < SampleSize {
					places = append(places, pixel{row, column})
				}
			}
		}
	}
	sample = memory.Matrix(c.Bands, len(places))
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		values := sample.Row(band)
		data, stride := c.Data[band*c.Columns:], c.Bands*c.Columns
		for i, at := range places {
			values[i] = data[at.row*stride+at.column]
		}
	})
	return sample, places
}

func coprime(a, b int) bool {
	for b != 0 {
		a, b = b, a%b
	}
	return a == 1
}
