package uncertainty

import (
	"sync"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// filled samples were not measured, but estimated.
const filled = cube.Impulse | cube.Dead | cube.Defect | mask.Stuck

// filling knows what each gap in a spectrum costs. Gaps are few in kind, so it remembers them.
type filling struct {
	model subspace.Model
	// whole is the posterior variance of a pixel that has every band.
	whole []float32
	// singles has the gap of each band alone, which is by far the commonest.
	singles []float32
	gaps    sync.Map
	// keepsNoise means that the variance of a measured sample is its noise, which a filled one lacks.
	keepsNoise bool
}

func newFilling(model subspace.Model, keepsNoise bool) *filling {
	f := &filling{model: model, whole: model.PosteriorVariance(0, 0), keepsNoise: keepsNoise}
	for band, variance := range f.whole {
		noise := float32(model.Scale[band] * model.Scale[band])
		const leastFreedom = 1e-3
		f.singles = append(f.singles, variance/max(1-variance/noise, leastFreedom))
	}
	return f
}

func (f *filling) variances(from, to int) []float32 {
	if to == from+1 {
		return f.singles[from:to]
	}
	key := from*(len(f.whole)+1) + to
	known, found := f.gaps.Load(key)
	if !found {
		known, _ = f.gaps.LoadOrStore(key, f.model.PosteriorVariance(from, to))
	}
	variances, _ := known.([]float32)
	return variances
}

// add treats each run of filled bands in a pixel as if it were the only one.
func (f *filling) add(variances linalg.Matrix, result *cube.Cube, flags *cube.Flags, row int, params []kernel.Band) {
	lengths := make([]int, flags.Columns)
	open := 0
	none := make([]cube.Flag, flags.Columns)
	for band := 0; band <= flags.Bands; band++ {
		line := none
		if band < flags.Bands {
			line = flags.Line(band, row)
		}
		if open == 0 && work.IsClear(line) {
			continue
		}
		open = 0
		for x, flag := range line {
			switch {
			case flag&filled != 0:
				lengths[x]++
				open++
			case lengths[x] == flags.Bands:
				f.raise(variances, x, 0, interpolationErrors(result, row, x, params))
				lengths[x] = 0
			case lengths[x] > 0:
				f.raise(variances, x, band-lengths[x], f.variances(band-lengths[x], band))
				lengths[x] = 0
			}
		}
	}
}

// raise gives the bands of one pixel, from the first, what their gap adds to the error.
func (f *filling) raise(variances linalg.Matrix, x, first int, gap []float32) {
	for i, variance := range gap {
		own := &variances.Row(first + i)[x]
		if f.keepsNoise {
			*own = max(variance, f.whole[first+i])
		} else {
			*own += max(0, variance-f.whole[first+i])
		}
	}
}

// interpolationErrors are for a pixel that was filled from its neighbours: their scatter about it, in standard units.
// Those that were filled too say nothing, so the squares are two pixels away, where the variogram is about twice as large.
func interpolationErrors(result *cube.Cube, row, column int, params []kernel.Band) []float32 {
	const reach = 2
	errors := make([]float32, result.Bands)
	for band := range errors {
		var count float32
		for y := row - reach; y <= row+reach; y += reach {
			for x := column - reach; x <= column+reach; x += reach {
				step := result.At(band, work.Mirrored(y, result.Rows), work.Mirrored(x, result.Columns)) - result.At(band, row, column)
				if step != 0 && kernel.Usable(step) {
					errors[band] += step * step * params[band].Gain * params[band].Gain
					count += reach
				}
			}
		}
		errors[band] /= max(count, 1)
	}
	return errors
}

// addClipping adds the square of how far the model lies beyond a clipped sample's bound, at which the output stops.
func addClipping(variances, model linalg.Matrix, flags *cube.Flags, row int, table bands.Table) {
	for band := range table.Facts {
		facts, params := &table.Facts[band], table.Params[band]
		for side, mark := range bands.BoundFlags {
			line := flags.Line(band, row)
			if !facts.HasBound(side) || work.IsClear(line) {
				continue
			}
			bound, outward := (facts.Bounds[side].Value-params.Centre)*params.Gain, float32(2*side-1)
			for x, flag := range line {
				if beyond := outward * (model.Row(band)[x] - bound); flag&mark != 0 && beyond > 0 {
					variances.Row(band)[x] += beyond * beyond
				}
			}
		}
	}
}
