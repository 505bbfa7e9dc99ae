// Package fit estimates the noise, the outliers and the spectra together. It is a robust principal
// component analysis, by expectation-maximisation (EM) on the contaminated Gaussian of package bands.
//
// Each pass weighs every sample by its chance of being an inlier, given its score z in noise deviations:
//
//	z = (sample - stripe - model) / σ
//	w = 1 / (1 + odds * gate * exp(z² / 2 gate²))
//	cleaned = model + boost * w * z * σ
//
// The gate is 1, or wider where a whole pixel misfits, which makes it an anomaly of the scene and no fault.
// The boost makes up for the samples that the model fills in. Then σ² is the weighted mean squared
// misfit, the share of impulses is 1 - mean(w), and the next model comes from the cleaned cube.
// Most samples are inliers for sure, and get w = 1 without that work.
//
// Samples that were clipped are bounds, and are filled in by their expected value (censored.go).
// Bands that many pixels lack are regressed on the others (patchy.go).
// Open makes the first passes, with no stripes, and Settle the rest. A Cleaner applies a fit to other cubes.
package fit

import (
	"context"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

// Input is what a fit reads and writes.
type Input struct {
	// Observed is only read.
	Observed *cube.Cube
	// Flags are those of the observation.
	Flags *cube.Flags
	// Cleaned receives the observation in standard units, less its stripes, with outliers filled in from the model.
	Cleaned *cube.Cube
	// Mask has its voids updated in the rows that are visited.
	Mask mask.Mask
	// Bands has its noise updated.
	Bands bands.Table
	Loan  subspace.Loan
	Rank  subspace.RankRule
	// Mixing is the noise's correlation between bands.
	Mixing subspace.Mixing
}

// Result is what the latest pass found.
type Result struct {
	Basis subspace.Basis
	// Misfit is a pixel's usual misfit, as kernel.Weigh measures it.
	Misfit float32
	// Repaired is the share of valid samples that were replaced as impulses or stuck.
	Repaired float64
	// The rest is set by Settle alone. Settled means that the cube is large and has few faults, so that
	// another weighing would have little to learn.
	Settled bool
	// Crowded means that the bands are too few for the scene's spectra, so that the misfit holds some of the scene.
	Crowded     bool
	Correlation maps.Correlation
	Bins        subspace.Bins

	// step is the distance between the rows of the cleaned cube that have been filled, or 0 if none has.
	step int
}

// meanPixel is a column. Before the first pass it is zero, which in standard units is near enough.
func (r Result) meanPixel(bands int) linalg.Matrix {
	if r.step == 0 {
		return linalg.New(bands, 1)
	}
	return linalg.Narrow(bands, 1, r.Basis.Moments.Mean)
}

const (
	// firstMisfit allows for the roughness of the first model.
	firstMisfit = 1.5
	// Faults are common above this share of outliers, or above this strength of stripes, in deviations of the noise.
	commonOutliers, strongStripes = 0.003, 0.2
)

// Open fits a first model, starting from the median of neighbouring bands.
// Of a cube with twice somePixels or more, it cleans only some rows.
func Open(ctx context.Context, team work.Team, in Input, memory *subspace.Memory) Result {
	result := Result{Misfit: firstMisfit}
	for _, p := range openingPasses {
		result = runPasses(ctx, team, in, result, []pass{p}, memory)
		relearn(in, result.Basis.Model, result.step)
	}
	return result
}

func runPasses(ctx context.Context, team work.Team, in Input, result Result, passes []pass, memory *subspace.Memory) Result {
	for _, p := range passes {
		sums := sweep(ctx, team, in, nil, result, p, memory)
		result = update(in, result, sums, p, memory)
	}
	return result
}

// Settle carries on from Open, and has the stripes re-estimated after each pass.
// After a cancellation its result is of no use.
func Settle(ctx context.Context, team work.Team, in Input, stripes Stripes, result Result, memory *subspace.Memory) Result {
	isLarge := someRows.step(in.Cleaned.Bands, in.Cleaned.Rows, in.Mask.Pixels) > 1
	for _, p := range settlingPasses {
		if ctx.Err() != nil || (p.isLast && result.Settled) {
			break
		}
		if p.bin {
			result.Bins = subspace.NewBins(in.Cleaned, in.Mask.Pixels, memory)
		}
		sums := sweep(ctx, team, in, stripes, result, p, memory)
		if p.judgeMisfit {
			result = judgeMisfit(team, in, result)
		}
		// The stripes need only the old noise, so they keep the other cores busy during the eigenproblem.
		params, leverage := slices.Clone(in.Bands.Params), result.Basis.Model.Leverage
		team.Overlap(
			func() { stripes.Update(team, params, leverage, p.partialStripes) },
			func() { result = update(in, result, sums, p, memory) },
		)
		if p.flagNonGaussian {
			flagNonGaussian(in.Bands, result.Basis.Moments.SNR())
		}
		isFaulty := result.Repaired > commonOutliers || stripes.Strength() > strongStripes
		result.Settled = isLarge && !isFaulty && !result.Crowded
	}
	return result
}

// update is the maximisation step: the noise, and then the spectra. It runs on one thread.
func update(in Input, result Result, sums totals, p pass, memory *subspace.Memory) Result {
	if sums.pixels > 0 {
		result.Misfit = updateNoise(in.Bands, sums, result.Basis, p)
		updateBounds(in.Bands.Facts, sums.bounds, sums.pixels)
		result.Repaired = repairedShare(in.Bands.Facts, sums)
	}
	result.step = sums.step
	in.Loan.BlendNoise(in.Bands)
	rule := in.Rank
	if !p.obeyFixedRank {
		rule.Fixed = 0
	}
	moments := subspace.NewMoments(sums.moments, in.Bands, in.Mixing, in.Loan, result.Correlation.Redundancy(), memory)
	limit := p.mostSpectra
	if !p.isLast {
		limit = min(limit, in.Bands.Count()*2/3) // the rest is for the next pass to measure the noise in
	}
	model := subspace.Principal(moments, rule, limit, memory)
	regressPatchy(in, model, sums)
	result.Basis = subspace.Basis{Model: model, Moments: moments, Loan: in.Loan}
	return result
}

// Reweigh judges the outliers once more, against denoised maps, which know the neighbouring pixels.
// It rewrites in.Cleaned and its maps, `noisy`, and nothing else.
func Reweigh(team work.Team, in Input, stripes Stripes, fitted Result, denoised, noisy maps.Maps) {
	w := newWeigher(in, stripes, fitted.Misfit)
	model := fitted.Basis.Model
	mean := fitted.meanPixel(in.Cleaned.Bands)
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := work.ChunkRows(noisy.Rows, chunk)
		for row := from; row < to; row++ {
			if at := w.stretchOf(chunk, row, mean); len(at.voids) > 0 {
				w.clean(s, at, at.under(model.FromMaps(s, denoised, row)), 1)
			}
			noisy.ProjectRow(s, row, in.Cleaned, model.Analysis)
		}
	})
}
