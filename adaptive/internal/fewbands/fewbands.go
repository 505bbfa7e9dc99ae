// Package fewbands is the fallback for a cube with too few bands for a spectral model.
//
// With no spectrum to judge a sample by, it repairs nothing. Each band is filtered alone, as a map, by
// package cosine. Its noise is the lower quartile, over blocks, of the root mean square of
//
//	([1 -2 1]ᵀ [1 -2 1] / 6) ∗ band
//
// which is Immerkær's operator. So only as much noise is removed as the flattest parts show.
package fewbands

import (
	"math"

	"hsiclean/adaptive/internal/cosine"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/uncertainty"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

// largestScore, in noise deviations, keeps a sample's square within float32.
const largestScore = 1e9

// Denoise filters c in place, and returns each band's noise deviation: 0 for a band too small to tell,
// which it leaves alone. Pixels with a missing or absurd sample join the voids, and are left alone too.
// Deviations, if not nil, receives the uncertainty, or NaN where a sample is left alone.
func Denoise(team work.Team, c, deviations *cube.Cube, voids mask.Voids, strength float64, memory *maps.Memory) (noise []float64) {
	noise = make([]float64, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) { noise[band] = flattestNoise(c, band) })
	eachSample := func(visit func(band, row, column int, sample *float32)) {
		team.Each(c.Rows, func(_ *work.Scratch, row int) {
			for band, sigma := range noise {
				line := c.Line(band, row)
				for column := 0; column < len(line) && sigma > 0; column++ {
					visit(band, row, column, &line[column])
				}
			}
		})
	}
	noisy := maps.New(c.Rows, c.Columns, c.Bands, &memory.Noisy)
	clear(noisy.Padded.Data)
	eachSample(func(band, row, column int, sample *float32) {
		if math.Abs(float64(*sample)) < largestScore*noise[band] {
			noisy.Pixel(row, column)[band] = *sample / float32(noise[band])
		} else {
			voids[row*c.Columns+column] = true
		}
	})
	white := maps.Noise{Deviation: float32(max(strength, 1))}
	denoised := cosine.Filter(team, noisy, voids, white, &memory.Denoised, &memory.Spare)
	share := float32(min(strength, 1))
	eachSample(func(band, row, column int, sample *float32) {
		if !voids[row*c.Columns+column] {
			*sample += share * (denoised.Pixel(row, column)[band]*float32(noise[band]) - *sample)
		}
	})
	if deviations != nil {
		writeDeviations(team, deviations, noisy, denoised, voids, noise, share)
	}
	return noise
}

// writeDeviations overwrites the noisy maps. The share of the noise that was not removed stays.
func writeDeviations(team work.Team, to *cube.Cube, noisy, denoised maps.Maps, voids mask.Voids, noise []float64, share float32) {
	team.Each(to.Rows, func(_ *work.Scratch, row int) {
		kernel.Combine(noisy.Row(row), 1, noisy.Row(row), -1, denoised.Row(row))
	})
	variances := uncertainty.OfMaps(team, noisy, denoised, voids, maps.Correlation{})
	team.Each(to.Rows, func(_ *work.Scratch, row int) {
		for column, void := range voids.Row(row, to.Columns) {
			for band, variance := range variances.Pixel(row, column)[:to.Bands] {
				variance += (1 - share) * (1 - share) * max(0, 1-variance)
				deviation := noise[band] * math.Sqrt(float64(variance))
				if void || noise[band] == 0 {
					deviation = math.NaN()
				}
				to.Set(band, row, column, float32(deviation))
			}
		}
	})
}

const (
	blockSize = kernel.BlockSize
	// The operator reads this many pixels beyond a block, and operatorNorm gives it unit gain for white noise.
	overhang, operatorNorm = 2, 6
)

// flattestNoise is what a band shows of its noise by itself, or 0 if it is too small to tell.
func flattestNoise(c *cube.Cube, band int) float64 {
	const fewestBlocks, lowerQuartile = 4, 0.25
	var levels []float64
	for top := 0; top+blockSize+overhang <= c.Rows; top += blockSize {
		for left := 0; left+blockSize+overhang <= c.Columns; left += blockSize {
			level := blockNoise(c, band, top, left)
			if !math.IsNaN(level) && !math.IsInf(level, 0) {
				levels = append(levels, level)
			}
		}
	}
	if len(levels) < fewestBlocks {
		return 0
	}
	return stat.Quantile(levels, lowerQuartile)
}

func blockNoise(c *cube.Cube, band, top, left int) float64 {
	across := func(row, column int) float64 {
		v := c.Line(band, row)[column:]
		return float64(v[0] - 2*v[1] + v[2])
	}
	var squares float64
	for row := top; row < top+blockSize; row++ {
		for column := left; column < left+blockSize; column++ {
			response := (across(row, column) - 2*across(row+1, column) + across(row+2, column)) / operatorNorm
			squares += response * response
		}
	}
	return math.Sqrt(squares / (blockSize * blockSize))
}
