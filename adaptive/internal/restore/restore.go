// Package restore turns the denoised maps back into a cube, and gives back the real features that the model missed.
//
// What was removed (the method noise) is smoothed along the bands, which a spectral feature survives and
// noise does not. With e the squared result over its threshold, for the sample or on average for its pixel,
//
//	output = model + max(0, 1 - 1/e²) (cleaned - model)
//
// which is a shrinkage rule between the non-negative garrote and hard thresholding. Then what neighbouring
// rows and columns share is given back too (shared.go).
package restore

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Offsets gives a row's stripes, as fit.Stripes does.
type Offsets interface {
	Under(chunk, row int) (offsets, sums, weights linalg.Matrix)
	Lines() sensor.Lines
}

// Input is only read, except that Cleaned is used up.
type Input struct {
	Cleaned  *cube.Cube
	Bands    bands.Table
	Model    subspace.Model
	Denoised maps.Maps
	Stripes  Offsets
	// Crowded is as in fit.Result.
	Crowded bool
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
	rewrite(team, observed, in, false, func(s *work.Scratch, row int, model, _ linalg.Matrix) {
		scratch := s.General.Matrix(2*observed.Bands+kernel.RestoreExtraRows, observed.Columns)
		kernel.Restore(work.Row(observed, row), model, work.Row(in.Cleaned, row), params, leastKept, scratch.Data)
	})
	returnPatches(team, observed, in.Cleaned, params, in.Strength)
}

// rewrite has each row replaced by its result, and then gives back the shared features. It uses s.Patches.
func rewrite(team work.Team, observed *cube.Cube, in Input, keepsNoise bool, replace func(s *work.Scratch, row int, model, offsets linalg.Matrix)) {
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := work.ChunkRows(observed.Rows, chunk)
		before := s.Patches.Matrix(observed.Bands, observed.Columns)
		for row := from; row < to; row++ {
			offsets, _, _ := in.Stripes.Under(chunk, row)
			copy(before.Data, observed.Row(row))
			model := in.Model.FromMaps(s, in.Denoised, row)
			replace(s, row, model, offsets)
			kernel.Removed(work.Row(in.Cleaned, row), before, work.Row(observed, row), offsets, in.Bands.Params)
			if keepsNoise {
				// A sample that was left speaks for the outliers beside it, but is none itself.
				kernel.Scores(before, work.Row(observed, row), model, in.Bands.Params, 0.99*leastShared)
				kernel.Add(work.Row(in.Cleaned, row), before)
			}
		}
	})
	if in.Crowded || min(observed.Rows, observed.Columns) < kernel.BlockSize {
		returnRare(team, observed, in.Cleaned, in.Bands.Params)
	}
	returnShared(team, observed, in.Cleaned, in.Bands.Params, in.Stripes.Lines(), in.Strength)
}

// featureVariances measures the usual size of the band-smoothed residual.
func featureVariances(team work.Team, in Input) []float32 {
	c := in.Cleaned
	smoothing, white := smoothingMatrix(in.Bands.Params)
	return usualSquares(team, c.Rows, white, func(s *work.Scratch, row int) linalg.Matrix {
		smooth := s.General.Matrix(c.Bands, c.Columns)
		kernel.Mul(smooth, linalg.AsIs, smoothing, in.Model.Residual(s, c, in.Denoised, row))
		return smooth
	})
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
