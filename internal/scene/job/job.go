// Package job is the whole of a run on arrays: for the package pipeline, and for Python.
//
// Denoise takes a scene at once. Split measures it, and lets other processes solve its tiles.
// Bands, rows and columns count from 0, and the package builds without cgo.
package job

import (
	"cmp"
	"context"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
	"hsiclean/internal/scene/screen"
)

// Options are those of pipeline.Options, by the package that takes them.
type Options struct {
	Method method.Options
	Limits scene.Limits
	Search screen.Options
	Known  Known
	// Uncertainty and Flags ask for those parts of a Result.
	Uncertainty, Flags bool
	// Progress may be nil.
	Progress func(done float64)
}

// copies reports that no sample changes.
func (o Options) copies() bool { return o.Method.Copies() && !o.Known.corrects() }

// Outcome is what a run found and did.
type Outcome struct {
	Found scene.Findings
	// Settings are the flags that decide the result, as an output file records them.
	Settings string
	// Skipped lists the bands that passed through.
	Skipped         []int
	Notes, Warnings []string
}

// job is a scene that is ready to be measured.
type job struct {
	contents
	method scene.Method
	plan   scene.Plan
	// told is the Outcome before anything is solved.
	told   Outcome
	advice string
}

func newJob(ctx context.Context, s Samples, o Options) (*job, error) {
	chosen, err := o.Method.Choose()
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(o.Limits.Validate(), chosen.Validate(), o.Method.CheckLayers(o.Uncertainty, o.Flags), o.Known.validate(s.Size), ctx.Err()); err != nil {
		return nil, err
	}
	if o.Known.Mask != nil && o.copies() {
		return nil, o.Method.UnusedSetting("a mask")
	}
	j := &job{method: chosen}
	planned := s.Size
	planned.Bands -= len(o.Known.BadBands)
	if j.plan, err = scene.NewPlan(chosen, planned, o.Limits, o.Known.overhead(planned)); err != nil {
		return nil, err
	}
	o.Search.Threads = j.plan.Threads
	if o.copies() {
		o.Search.SkipFill, o.Search.AssumeSpectra = true, true
	}
	if j.contents, err = findContents(ctx, s, o.Known, o.Search); err != nil {
		return nil, err
	}
	if err := j.useInstrument(o.Known, o.Method.Adaptive.StripeAngle); err != nil {
		return nil, err
	}
	used := j.scene.Used
	j.advice = o.Method.LossAdvice(len(used))
	j.told = Outcome{Settings: o.settings(j.plan), Notes: j.notes, Warnings: j.warnings}
	for _, band := range bandlist.Indices(s.Bands) {
		if !slices.Contains(used, band) {
			j.told.Skipped = append(j.told.Skipped, band)
		}
	}
	if o.copies() {
		j.scene.Used = nil
	} else if len(used) == 0 {
		j.told.Notes = append(j.told.Notes, scene.NothingToDenoise)
	}
	return j, nil
}

// settings name the tile only where it shapes the result.
func (o Options) settings(plan scene.Plan) string {
	flags := o.Method.Flags()
	if plan.Layout.Count() > 1 {
		flags.Add("tile", plan.Tile)
		flags.Add("overlap", plan.Overlap)
	}
	k := o.Known
	for _, option := range []struct {
		name, value string
		isGiven     bool
	}{
		{"nodata", "none", o.Search.SkipFill}, {"assume-spectra", "", o.Search.AssumeSpectra},
		{"dark", "ARRAY", k.Dark != nil}, {"white", "ARRAY", k.White != nil}, {"calibration", "GIVEN", k.Calibration != nil},
		{"defects", "ARRAY", k.Defects != nil}, {"mask", "ARRAY", k.Mask != nil}, {"desmile", "", k.Desmile},
	} {
		if option.isGiven {
			flags.Add(option.name, option.value)
		}
	}
	return flags.String()
}

// with adds what solving found.
func (o Outcome) with(found scene.Findings, advice string) Outcome {
	o.Found = found
	o.Notes = slices.Concat(o.Notes, found.Remarks(0))
	o.Warnings = slices.Concat(o.Warnings, found.Warnings(0, advice))
	return o
}

// Denoise fills the result. It returns a *scene.BudgetError if the memory is too little.
func Denoise(ctx context.Context, s Samples, o Options, into Result) (Outcome, error) {
	j, err := newJob(ctx, s, o)
	if err != nil {
		return Outcome{}, err
	}
	out := placed{Result: into}
	if err := out.passThrough(ctx, j.uncleaned, j.plan.Threads); err != nil {
		return Outcome{}, err
	}
	progress := rising(o.Progress)
	var found scene.Findings
	if len(j.scene.Used) > 0 {
		measured, err := scene.Measure(ctx, j.scene, j.method, j.plan, progress)
		if err != nil {
			return Outcome{}, err
		}
		if found, err = measured.ApplyWithLayers(ctx, out.clean(), out.layers()); err != nil {
			return Outcome{}, err
		}
	}
	progress(1)
	return j.told.with(found, j.advice), nil
}

// rising hides the rounding in a sum of shares, which may step back or pass 1. Report may be nil.
func rising(report func(done float64)) func(done float64) {
	last := 0.0
	return func(done float64) {
		done = min(done, 1)
		if report != nil && done > last {
			last = done
			report(done)
		}
	}
}
