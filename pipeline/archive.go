package pipeline

import (
	"context"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/scene/job"
)

// MeasureOptions describe one scene of an Archive. Each is as in Options, or in adaptive.Options.
type MeasureOptions struct {
	// Wavelengths let the smile be measured.
	Wavelengths []float64
	BadBands    []int
	// The pixels that Mask marks are not measured.
	Dark, White, Mask *cube.Cube
	StripeAngle       *float64

	SkipFillSearch, AssumeSpectra bool

	Threads int
	Memory  int64
}

// Archive pools scenes of one instrument, as hsiclean.Measure does files, in memory that does not grow with
// their number. The zero value is empty.
type Archive struct{ pooled job.Archive }

// Add measures a scene, and neither keeps nor changes it. It refuses one of other bands or columns than the first.
// If the context ends meanwhile, the archive is spoilt.
func (a *Archive) Add(ctx context.Context, scene *cube.Cube, o MeasureOptions) error {
	samples, err := job.InMemory(scene)
	if err != nil {
		return err
	}
	options := Options{
		Wavelengths: o.Wavelengths, BadBands: o.BadBands, Dark: o.Dark, White: o.White, Mask: o.Mask,
		Adaptive:       adaptive.Options{StripeAngle: o.StripeAngle},
		SkipFillSearch: o.SkipFillSearch, AssumeSpectra: o.AssumeSpectra, Threads: o.Threads, Memory: o.Memory,
	}
	return options.withRemedy(a.pooled.Add(ctx, samples, options.forJob()))
}

// Result is what the scenes so far show, with the Calibration for Options. It is nil before the first.
func (a *Archive) Result() *calibration.Measurement { return a.pooled.Result() }
