// Package restore turns the denoised maps back into a cube, and gives back the real features that the model missed.
//
// What was removed (the method noise) is smoothed along the bands, which a spectral feature survives and
// noise does not. With e the squared result over its threshold, for the sample or on average for its pixel,
//
//	output = model + max(0, 1 - 1/e²) (cleaned - model)
//
// which is a shrinkage rule between the non-negative garrote and hard thresholding.
package restore

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Input is only read.
type Input struct {
	Cleaned  *cube.Cube
	Bands    bands.Table
	Model    subspace.Model
	Denoised maps.Maps
	// Strength below 1 gives back the rest of the residual everywhere; above 1 it raises the thresholds.
	Strength float64
}

// Write puts the result over the observation, in its units. Missing samples stay missing.
func Write(team work.Team, observed *cube.Cube, in Input) {
	params := slices.Clone(in.Bands.Params)
	variances := featureVariances(team, in)
	for band, variance := range variances {
		params[band].FeaturePrecision = float32(1 / math.Sqrt(float64(variance)) / max(in.Strength, 1))
	}
	leastKept := float32(max(0, 1-in.Strength))
	team.Each(observed.Rows, func(s *work.Scratch, row int) {
		model := in.Model.FromMaps(s, in.Denoised, row)
		scratch := s.General.Matrix(2*observed.Bands+kernel.RestoreExtraRows, observed.Columns)
		kernel.Restore(work.Row(observed, row), model, work.Row(in.Cleaned, row), params, leastKept, scratch.Data)
	})
}

// featureVariances measures the usual size of the band-smoothed residual on a few rows. Noise that is
// shared between neighbouring bands makes it larger than white noise would.
func featureVariances(team work.Team, in Input) []float32 {
	const spots = 8
	c := in.Cleaned
	smoothing, variances := smoothingMatrix(in.Bands.Params)
	squares := linalg.New(spots, c.Bands)
	team.Each(spots, func(s *work.Scratch, spot int) {
		row := (2*spot + 1) * c.Rows / (2 * spots)
		smooth := s.General.Matrix(c.Bands, c.Columns)
		kernel.Mul(smooth, linalg.AsIs, smoothing, in.Model.Residual(s, c, in.Denoised, row))
		kernel.Dots(squares.Row(spot), smooth, smooth)
	})
	for band, white := range variances {
		var measured [spots]float32
		for spot := range measured {
			measured[spot] = squares.Row(spot)[band] / float32(c.Columns)
		}
		variances[band] = max(stat.Median(measured[:]), white)
	}
	return variances
}

// smoothingMatrix turns a residual into band-smoothed scores. White noise gives them the variances returned.
func smoothingMatrix(params []kernel.Band) (smoothing linalg.Matrix, white []float32) {
	smoothing = linalg.New(len(params), len(params))
	white = make([]float32, len(params))
	for band := range params {
		for k, tap := range kernel.FeatureTaps {
			other := band + k - len(kernel.FeatureTaps)/2
			if other >= 0 && other < len(params) {
				smoothing.Row(band)[other] = tap * params[other].Precision
				white[band] += tap * tap * params[other].Boost
			}
		}
	}
	return smoothing, white
}
