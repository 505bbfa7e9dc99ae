package adaptive

import (
	"fmt"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

// denoiseBandByBand is the fallback for too few bands. With no spectrum to judge a sample by, it
// repairs nothing, and removes only as much noise as the flattest parts of each band show.
func (t *tile) denoiseBandByBand() (Result, error) {
	c := t.observed
	result := Result{Pixels: t.pixels, Rank: c.Bands, Noise: make([]float64, c.Bands), Fallback: fmt.Sprintf(
		"%d bands are too few for a spectral model (it needs %d), so each was gently smoothed alone, and stripes and impulses remain",
		c.Bands, fewestBands)}
	t.each(c.Bands, func(_ *worker, band int) { result.Noise[band] = flattestNoise(c, band) })
	t.startMaps(c.Bands)
	clear(t.noisy.padded.Data)
	isPlain := func(band int, v float32) bool {
		return result.Noise[band] > 0 && math.Abs(float64(v)) < 1e9*result.Noise[band]
	}
	eachSample := func(visit func(band, row, column int, sample *float32)) {
		t.each(c.Rows, func(_ *worker, row int) {
			for i := range c.Row(row) {
				visit(i/c.Columns, row, i%c.Columns, &c.Row(row)[i])
			}
		})
	}
	eachSample(func(band, row, column int, sample *float32) {
		if isPlain(band, *sample) {
			t.noisy.pixel(row, column)[band] = *sample / float32(result.Noise[band])
		} else if result.Noise[band] > 0 {
			t.void[row*c.Columns+column] = true
		}
	})
	t.filterCosines()
	share := float32(min(t.options.Strength, 1))
	eachSample(func(band, row, column int, sample *float32) {
		if isPlain(band, *sample) && !t.void[row*c.Columns+column] {
			*sample += share * (t.pilot.pixel(row, column)[band]*float32(result.Noise[band]) - *sample)
		}
	})
	return result, t.ctx.Err()
}

// flattestNoise measures the finest checkerboard pattern in blocks, and takes a low quantile.
// It returns 0 for a band too small to tell.
func flattestNoise(c *cube.Cube, band int) float64 {
	const size = kernel.BlockSize
	var levels []float64
	for top := 0; top+size+2 <= c.Rows; top += size {
		for left := 0; left+size+2 <= c.Columns; left += size {
			var squares float64
			for i := range size * size {
				bend := func(row int) float64 {
					v := c.Line(band, top+i/size+row)[left+i%size:]
					return float64(v[0] - 2*v[1] + v[2])
				}
				squares += math.Pow((bend(0)-2*bend(1)+bend(2))/6, 2)
			}
			if !math.IsNaN(squares) && !math.IsInf(squares, 0) {
				levels = append(levels, math.Sqrt(squares/(size*size)))
			}
		}
	}
	if len(levels) < 4 {
		return 0
	}
	return stat.Quantile(levels, 0.25)
}
