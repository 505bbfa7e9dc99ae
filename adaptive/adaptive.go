// Package adaptive is hsiclean's default method. It keeps SRLRTR's model (orthonormal spectra, their
// maps, sparse and Gaussian noise), and estimates from the data what the paper fixes by hand.
//
// The stages are listed in stages.go. Each is a package under internal, whose doc gives its formula.
//
//  1. Measure the instrument, once for the whole scene (instrument), as plain data (sensor).
//  2. Flag the samples that carry no signal, and undo the instrument (mask, bands, badlines).
//  3. Alternately weigh each sample and refit the noise, the faulty lines and the spectra (fit, badlines, subspace).
//  4. Add the spectra too faint to see in single pixels (subspace), and project the cube on them (maps).
//  5. Denoise the maps (cosine, groups, unshrink), and weigh the samples against them where that pays.
//  6. Give back whatever stands out from the noise in what was removed (restore).
//  7. Check the result against the input, and write as much of it as passes (check).
//
// Counts of few photons take the place of steps 2 to 6 with their own (counts).
// It works in any units, on arrays alone, and builds without cgo.
package adaptive

import (
	"context"
	"fmt"
	"math"

	"hsiclean/adaptive/internal/badlines"
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/counts"
	"hsiclean/adaptive/internal/fewbands"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// Options override the estimates. The zero value is automatic.
type Options struct {
	// Strength below 1 keeps that much less of the change that removes Gaussian noise; above 1 it takes
	// the noise to be that much stronger. 0 means 1.
	Strength float64
	// Rank fixes the number of spectra.
	Rank int
	// StripeAngle is in degrees from the columns: 90 is along rows, and a positive angle
	// runs down and to the right.
	StripeAngle *float64
	// RepairOnly removes stripes, gains, pick-up, dead lines and impulses, and leaves the random noise as it is.
	// The result keeps its full rank, which detectors that invert a covariance need.
	RepairOnly bool
}

// Validate reports the first setting that is out of range.
func (o Options) Validate() error {
	switch {
	case math.IsNaN(o.Strength) || o.Strength < 0 || o.Strength > 10:
		return fmt.Errorf("strength is %g; use a number above 0 and up to 10", o.Strength)
	case o.RepairOnly && o.Strength != 0 && o.Strength != 1:
		return fmt.Errorf("strength is %g, but repair-only removes no random noise; leave one of them out", o.Strength)
	case o.Rank < 0:
		return fmt.Errorf("rank is %d; use 1 or more", o.Rank)
	case o.StripeAngle != nil && (math.IsNaN(*o.StripeAngle) || math.Abs(*o.StripeAngle) > 180):
		return fmt.Errorf("stripe-angle is %g; use degrees from -180 to 180", *o.StripeAngle)
	}
	return nil
}

func (o Options) withDefaults() Options {
	if o.Strength == 0 {
		o.Strength = 1
	}
	return o
}

func (o Options) rankRule() subspace.RankRule {
	return subspace.RankRule{Fixed: o.Rank, Strength: o.Strength}
}

// Result says what was found.
type Result struct {
	// Pixels counts those with any valid sample.
	Pixels int
	Rank   int
	// Noise is each band's standard deviation, in the cube's units. It is nil if the cube was left unchanged.
	Noise []float64
	// StripeAngle is that of the strongest stripes or of the dead lines, as in Options; or nil if there are none.
	StripeAngle *float64
	// Faults are the terms of the instrument that were found.
	Faults []Fault
	// Repaired is the share of valid samples that were replaced as impulses or dead.
	Repaired  float64
	DeadLines []DeadLine
	// DeadLineAngles has the direction of each, as in Options.
	DeadLineAngles []float64
	// Fallback, if not empty, says why the full method could not run and what was done instead.
	Fallback string
	// BandFallbacks are in the order of the bands.
	BandFallbacks []BandFallback
	// Uncertainty has the standard deviation of each sample's error, or NaN where that is unknown. It is nil
	// unless it was asked for, or if the cube was left unchanged. It lasts until the Solver's next call.
	Uncertainty *cube.Cube
}

func (r *Result) describe(model *sensor.Model, table bands.Table, offsets *badlines.Offsets, fitted fit.Result) {
	found := sceneFaults(model)
	if model.LinesSeen {
		found.addAlong(model.Lines, FaultyLines, offsets.Strength(), leastFaultyLines)
	}
	found.add(PixelCorrelation, fitted.Correlation.Neighbours(), leastPixelCorrelation)
	found.add(Clipping, table.Censored(), leastClipping)
	r.Faults = found
	r.StripeAngle = found.stripeAngle()
	if r.StripeAngle == nil && r.DeadLines != nil {
		r.StripeAngle = new(r.DeadLineAngles[0])
	}
	r.Noise = table.NoiseInCubeUnits()
	r.Repaired = fitted.Repaired
	if r.Fallback == "" && table.IsScattered() {
		r.Fallback = tooScattered
	}
}

func (r *Result) listDead(lines []badlines.DeadLine) {
	for _, line := range lines {
		r.DeadLines = append(r.DeadLines, DeadLine{Band: line.Band, Row: line.Row, Column: line.Column})
		r.DeadLineAngles = append(r.DeadLineAngles, line.Angle)
	}
}

// DeadLine is a detector that gave one value. It passes through the pixel (Row, Column).
type DeadLine struct{ Band, Row, Column int }

// Solver owns the working memory, so that many cubes can reuse it. Its zero value is ready.
// It solves one cube at a time, and the result does not depend on Threads.
type Solver struct {
	// Threads is how many cores to use; 0 means all.
	Threads int
	// Progress, if set, receives the share of the work that is done.
	Progress func(done float64)
	// Scene, if set, lends its statistics to cubes with fewer valid pixels than it has.
	Scene *Scene
	// Instrument, if set, is that of the cube; see Instrument.Within. Otherwise it is measured on the cube itself.
	Instrument *Instrument
	// Flags, if set, are those of the cube, and may name its defects. The Solver adds what it did to each sample.
	Flags *cube.Flags
	// EstimateUncertainty asks for Result.Uncertainty. Neither that nor Flags changes the cube's result.
	EstimateUncertainty bool

	team   work.Team
	memory workMemory
}

// Denoise runs a new Solver on all cores.
func Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	return new(Solver).Denoise(ctx, c, o)
}

// Denoise cleans c in place. Missing samples do not enter the fit, and stay missing.
// After a cancellation c is unchanged.
func (s *Solver) Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	if err := s.Flags.CheckShape(c); err != nil {
		return Result{}, err
	}
	valid, err := s.begin(ctx, c, o)
	if err != nil || valid.Pixels == 0 {
		return Result{}, err
	}
	o = o.withDefaults()
	scene := s.Scene.matching(c)
	result := Result{Pixels: valid.Pixels}
	switch {
	case c.Bands < fewestBands && o.RepairOnly:
		result.Fallback = fmt.Sprintf(tooFewToRepair, tooFew(c.Bands, "band"), fewestBands)
		return s.unchanged(result), nil
	case c.Bands >= fewestBands && scene.isEmpty() && valid.Pixels < fewestPixels:
		result.Fallback = fmt.Sprintf(tooFewPixels, tooFew(valid.Pixels, "pixel"), c.Bands)
		return s.unchanged(result), nil
	}
	t, err := s.newTile(ctx, c, valid, o)
	if err != nil {
		return Result{}, err
	}
	if t.instrument.model.ShortOfRoom {
		result.Fallback = fmt.Sprintf(tooLittleRoom, t.instrument.ampleMiB)
	}
	switch {
	case t.valid.Pixels == 0: // every band passes through
	case c.Bands < fewestBands:
		result.Rank = c.Bands
		result.Noise = fewbands.Denoise(s.team, t.samples, t.uncertainty, t.valid.Voids, o.Strength, &s.memory.maps)
		result.Fallback = fmt.Sprintf(tooFewBands, tooFew(c.Bands, "band"), fewestBands)
	case t.instrument.model.Counts && o.RepairOnly:
		result.Fallback = countsUnrepaired
		return s.unchanged(result), nil
	case t.instrument.model.Counts:
		memory := counts.Memory{Whitened: &s.memory.cleaned, Maps: &s.memory.maps, Subspace: &s.memory.subspace}
		result.Rank, result.Noise = counts.Denoise(ctx, s.team, t.samples, t.uncertainty, t.instrument.model.Dark, t.valid, o.rankRule(), memory)
		result.Fallback = countsDenoised
	default:
		s.run(ctx, s.stages(ctx, t, scene, o, &result))
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	shares, ranges := accept(s.team, c, t, result.claims(c.Bands))
	result.listFallbacks(c, shares, t.passed)
	if s.describesSamples() {
		describeSamples(s.team, c, t, result.outcomes(shares, ranges))
		result.Uncertainty = t.uncertainty
	}
	return result, nil
}

// The estimates compare bands with each other, and pixels too.
const fewestBands, fewestPixels = 8, 16

// The values of Result.Fallback.
const (
	tooFewBands      = "%s for a spectral model (it needs %d), so each was gently smoothed alone, and stripes and impulses remain"
	tooFewToRepair   = "%s for a spectral model (it needs %d), so the data is unchanged"
	tooLittleRoom    = "the memory was too small to seek stripes in every direction, so some may remain; %d MiB more is enough"
	tooScattered     = "every band lacks a quarter of the pixels or more, so some samples may be far off; check the residual"
	countsDenoised   = "the samples are counts of few photons, so their noise was removed, and stripes and impulses were not sought"
	countsUnrepaired = "the samples are counts of few photons, in which noise cannot be told from impulses, so the data is unchanged"
	tooPatchy        = "%d of %d bands have data in too few pixels to be fitted, so those samples are unchanged"
	tooFewPixels     = "%s to tell noise from signal in %d bands, so the data is unchanged"
)

func tooFew(count int, noun string) string {
	if count == 1 {
		return "1 " + noun + " is too few"
	}
	return fmt.Sprintf("%d %ss are too few", count, noun)
}

// begin checks the options, readies the threads, and finds the pixels that have data.
func (s *Solver) begin(ctx context.Context, c *cube.Cube, o Options) (mask.Mask, error) {
	err := o.Validate()
	if err != nil {
		return mask.Mask{}, err
	}
	s.team = s.team.Resized(s.Threads)
	return mask.Find(s.team, c), ctx.Err()
}

// run stops at a cancellation, so that no stage is given the unfinished result of another.
func (s *Solver) run(ctx context.Context, stages []stage) {
	done := 0.0
	for _, stage := range stages {
		stage.run()
		if ctx.Err() != nil {
			return
		}
		done += stage.share
		if s.Progress != nil {
			s.Progress(min(done, 1))
		}
	}
}
