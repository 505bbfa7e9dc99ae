package fit

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// The model fills in a band's missing samples, and then learns mostly from its own filling. So where a band is
// missing in many pixels, the passes would hardly move it. Its part of the model is regressed on the maps instead.
const (
	// A band is patchy below the first share of the pixels, and full above the second.
	patchyShare, fullShare = 0.3, 0.7
	// The maps must rest on this many full bands.
	fewestFull = 6
	// The regression takes up to mostRegressed pixels, and needs leastPerMap for each unknown.
	mostRegressed, leastPerMap = 1500, 3
	// Bands share their pixels if they have data in this share of them.
	alikeShare = 0.9
	// The regression also fits some of the noise, so it is kept only if it cuts the misfit by this factor.
	leastCut = 1.5
)

type pixel struct{ row, column int }

// regressPatchy corrects the Synthesis of a model that has just been made from these sums.
func regressPatchy(in Input, model subspace.Model, sums totals) {
	var full, patchy []int
	for band, tally := range sums.tallies {
		present := float64(tally.Valid) / (1 - in.Bands.Facts[band].StuckShare)
		if present >= fullShare*sums.pixels {
			full = append(full, band)
		} else if present < patchyShare*sums.pixels {
			patchy = append(patchy, band)
		}
	}
	if len(full) < fewestFull {
		return
	}
	// Where the full bands are missing too, the maps are the model's own filling, and would run away with it.
	anchor := full[len(full)/2]
	var r regression
	var validForR float32 // a band that covers more ground needs pixels from all of it
	for _, band := range patchy {
		params := &in.Bands.Params[band]
		valid := sums.tallies[band].Valid
		if alikeShare*valid > validForR || !r.suits(in.Observed, band) {
			every := int(valid)/mostRegressed + 1
			pixels := usablePixels(in.Observed, band, sums.step, every)
			pixels = slices.DeleteFunc(pixels, func(p pixel) bool { return cube.Missing(in.Observed.At(anchor, p.row, p.column)) })
			if len(pixels) < leastPerMap*(model.Rank+1) {
				continue
			}
			r = newRegression(in.Cleaned, model, pixels)
			validForR = valid
		}
		r.improve(model.Synthesis.Block(band, 0, 1, model.Rank+1), in.Observed, band, params)
	}
}

// usablePixels lists one in `every`, of the rows that are `step` apart.
func usablePixels(c *cube.Cube, band int, step, every int) (pixels []pixel) {
	seen := 0
	for row := range c.Rows {
		if work.FromEdge(row, c.Rows)%step != 0 {
			continue
		}
		for column, v := range c.Line(band, row) {
			if !kernel.Usable(v) {
				continue
			}
			if seen%every == 0 {
				pixels = append(pixels, pixel{row, column})
			}
			seen++
		}
	}
	return pixels
}

// regression fits bands to the maps of some pixels.
type regression struct {
	pixels []pixel
	// maps has a column for each pixel, and solver turns a row of their misfits into the change of a band's loadings.
	maps, solver linalg.Matrix
}

func newRegression(cleaned *cube.Cube, model subspace.Model, pixels []pixel) regression {
	spectra := linalg.New(cleaned.Bands, len(pixels))
	for band := range cleaned.Bands {
		for i, p := range pixels {
			spectra.Row(band)[i] = cleaned.At(band, p.row, p.column)
		}
	}
	maps := model.Analyse(new(work.Scratch), spectra)
	wide := linalg.Widened(maps)
	normal := linalg.Product(wide, wide.T())
	for k, power := range model.Powers {
		// One pixel's worth of ridge keeps a map that is flat in these pixels from a wild loading.
		normal.Set(k, k, normal.At(k, k)+power)
	}
	root := linalg.Whitener(normal)
	return regression{pixels, maps, linalg.Rounded(linalg.Product(wide.T(), root.T(), root))}
}

func (r regression) suits(c *cube.Cube, band int) bool {
	usable := 0.0
	for _, p := range r.pixels {
		if kernel.Usable(c.At(band, p.row, p.column)) {
			usable++
		}
	}
	return usable > alikeShare*float64(len(r.pixels))
}

// improve takes steps of Huber's regression, so that impulses count little.
func (r regression) improve(loadings linalg.Matrix, c *cube.Cube, band int, params *kernel.Band) {
	const rounds, largestScore = 4, 2
	misfits := linalg.New(1, len(r.pixels))
	sizes := make([]float32, len(r.pixels))
	var first, limit float32
	before := slices.Clone(loadings.Data)
	for round := range rounds {
		kernel.Mul(misfits, linalg.AsIs, loadings, r.maps)
		for i, p := range r.pixels {
			fitted := misfits.Data[i]
			misfits.Data[i] = 0
			if v := c.At(band, p.row, p.column); kernel.Usable(v) {
				misfits.Data[i] = (v-params.Centre)*params.Gain - fitted
			}
			sizes[i] = float32(math.Abs(float64(misfits.Data[i])))
		}
		limit = largestScore * stat.MADToSigma * stat.Median(sizes)
		if round == 0 {
			first = limit
		}
		for i, misfit := range misfits.Data {
			misfits.Data[i] = max(-limit, min(limit, misfit))
		}
		kernel.MulAdd(loadings, linalg.AsIs, misfits, r.solver)
	}
	if first < leastCut*limit {
		copy(loadings.Data, before)
	}
}
