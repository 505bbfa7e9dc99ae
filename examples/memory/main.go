// This example denoises a cube in memory. It needs no GDAL, and runs with CGO_ENABLED=0 too.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"hsiclean/adaptive"
	"hsiclean/cube"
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
	result, err := adaptive.Denoise(context.Background(), c, adaptive.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rank %d, noise in the first band %.2f\n", result.Rank, result.Noise[0])
}
