// Package adaptive is hsiclean's default method. It keeps SRLRTR's model (orthonormal spectra, their
// maps, sparse and Gaussian noise), and estimates from the data what the paper fixes by hand.
//
//  1. Mark the samples that carry no signal (stuck.go, deadlines.go).
//  2. Alternately weigh each sample and refit the noise, stripes and spectra (fit.go, noise.go,
//     spectra.go, direction.go, stripes.go).
//  3. Add the spectra too faint to see in single pixels (faint.go), and drop the stripes that
//     reached the maps (scatter.go, sharedstripes.go).
//  4. Denoise the maps (cosine.go, refine.go, groups.go, unshrink.go).
//  5. Give back whatever stands out from the noise in what was removed (restore.go).
//
// It works in any units, on arrays alone, and builds without cgo.
package adaptive

import (
	"context"
	"fmt"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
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
}

// Validate reports the first setting that is out of range.
func (o Options) Validate() error {
	switch {
	case math.IsNaN(o.Strength) || o.Strength < 0 || o.Strength > 10:
		return fmt.Errorf("strength is %g; use a number above 0 and up to 10", o.Strength)
	case o.Rank < 0:
		return fmt.Errorf("rank is %d; use 1 or more", o.Rank)
	case o.StripeAngle != nil && (math.IsNaN(*o.StripeAngle) || math.Abs(*o.StripeAngle) > 180):
		return fmt.Errorf("stripe-angle is %g; use degrees from -180 to 180", *o.StripeAngle)
	}
	return nil
}

// Result says what was found.
type Result struct {
	// Pixels counts those with any valid sample.
	Pixels int
	Rank   int
	// Noise is each band's standard deviation, in the cube's units. It is nil if the cube was left unchanged.
	Noise []float64
	// StripeAngle is as in Options, or nil if no stripes were found.
	StripeAngle *float64
	// Repaired is the share of valid samples that were replaced as impulses or dead.
	Repaired  float64
	DeadLines []DeadLine
	// Fallback, if not empty, says why the full method could not run and what was done instead.
	Fallback string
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

	memory  workMemory
	workers []worker
}

// Denoise runs a new Solver on all cores.
func Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	return new(Solver).Denoise(ctx, c, o)
}

// Denoise cleans c in place. Missing samples do not enter the fit, and stay missing.
// After a cancellation c holds nothing of use.
func (s *Solver) Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	t, err := s.begin(ctx, c, o)
	if err != nil {
		return Result{}, err
	}
	switch {
	case t.pixels == 0:
		return Result{}, nil
	case c.Bands < fewestBands:
		return t.denoiseBandByBand()
	case t.scene == nil && t.tooFewPixels():
		return Result{Pixels: t.pixels, Fallback: fmt.Sprintf(
			"%d pixels are too few to tell noise from signal in %d bands, so the data is unchanged", t.pixels, c.Bands)}, nil
	}
	done := 0.0
	for _, s := range t.steps() {
		if s.run(); ctx.Err() != nil {
			break
		}
		if done += s.share; t.Progress != nil {
			t.Progress(min(done, 1))
		}
	}
	return t.result, ctx.Err()
}

// step is a part of the method, with roughly its share of the time.
type step struct {
	name  string
	run   func()
	share float64
}

func (t *tile) steps() []step {
	return []step{
		{"bands", t.measureBands, 0.05},
		{"opening", t.open, 0.1},
		{"direction", t.orient, 0.05},
		{"fit", t.settle, 0.22},
		{"spectra", t.finishSpectra, 0.03},
		{"project", t.project, 0.02},
		{"scatter", t.dropLeakedStripes, 0},
		{"cosines", t.filterCosines, 0.06},
		{"reweigh", t.reweigh, 0.05},
		{"refine", t.refineSpectra, 0.1},
		{"shared", t.dropSharedStripes, 0.02},
		{"groups", t.filterGroups, 0.24},
		{"unshrink", t.unshrink, 0.01},
		{"restore", t.restore, 0.05},
	}
}

// The estimates compare bands with each other, and need several times more pixels than bands.
const fewestBands, fewestPixels = 8, 100

func (t *tile) tooFewPixels() bool { return t.pixels < max(fewestPixels, 2*t.observed.Bands) }

func (s *Solver) begin(ctx context.Context, c *cube.Cube, o Options) (*tile, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if o.Strength == 0 {
		o.Strength = 1
	}
	t := &tile{Solver: s, ctx: ctx, options: o, threads: parallel.Threads(s.Threads), observed: c, given: c}
	for len(s.workers) < t.threads {
		s.workers = append(s.workers, worker{})
	}
	if t.countPixels(); s.Scene != nil && len(s.Scene.noise) == c.Bands {
		t.scene = s.Scene
	}
	return t, ctx.Err()
}
