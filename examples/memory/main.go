// This example denoises a cube in memory. It needs no GDAL, and runs with CGO_ENABLED=0 too.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"hsiclean/cube"
	"hsiclean/pipeline"
)

func main() {
	c := cube.New(40, 64, 64)
	for band := range c.Bands {
		for row := range c.Rows {
			for column := range c.Columns {
				signal := math.Sin(float64(band+row)/9) * math.Cos(float64(column)/13)
				c.Set(band, row, column, float32(signal+0.1*rand.NormFloat64()))
			}
		}
	}
	options := pipeline.Options{
		Memory:   512 << 20,
		Progress: func(done float64) { fmt.Printf("\r%3.0f%%", 100*done) },
	}
	clean, summary, err := pipeline.Denoise(context.Background(), c, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\nrank %d, noise in the first band %.2f\n", summary.Rank, summary.Noise[0])
	fmt.Printf("the first sample went from %.2f to %.2f\n", c.At(0, 0, 0), clean.At(0, 0, 0))
}
