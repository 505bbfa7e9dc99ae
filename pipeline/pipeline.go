// Package pipeline denoises a cube in memory of any size, in tiles and within a memory budget.
//
// It gives the pixels that hsiclean.Denoise gives for a Float32 file of the cube, with the same options.
// It needs no GDAL, and builds without cgo. Bands, rows and columns count from 0.
package pipeline

import (
	"context"
	"errors"
	"fmt"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/job"
	"hsiclean/internal/scene/method"
	"hsiclean/internal/scene/screen"
	"hsiclean/srlrtr"
)

// Options control Denoise. The zero value is the recommended one.
type Options struct {
	// Method is named as in the command: "adaptive", which is the default, "srlrtr", or "none" for a copy.
	Method string
	// Adaptive overrides that method's estimates.
	Adaptive adaptive.Options
	// SRLRTR holds that method's settings; nil means srlrtr.Simulated().
	SRLRTR *srlrtr.Options
	// Unscaled gives SRLRTR the samples as they are. Otherwise each band is scaled to about 0..1 and back.
	Unscaled bool

	// SkipFillSearch is the command's --nodata none, and AssumeSpectra its --assume-spectra.
	SkipFillSearch, AssumeSpectra bool

	// Wavelengths, if set, has each band's centre in nanometres, or NaN. They find its detectors in a Calibration.
	Wavelengths []float64
	// BadBands pass through.
	BadBands []int
	// Calibration is where the method starts from. It measures only what that leaves.
	Calibration *calibration.Calibration
	// Dark and White are frames with the cube's bands and columns. They turn its counts into reflectance, and either may
	// come alone. Their rows are averaged, unless they are as many as the cube's.
	Dark, White *cube.Cube
	// Defects marks the samples to repair, with any value but 0. It has the cube's columns, one band or all,
	// and one row or all.
	Defects *cube.Cube
	// Mask has one band, in which any value but 0 marks a pixel to leave alone.
	Mask *cube.Cube
	// Desmile brings every detector to its band's mean centre. It needs Wavelengths.
	Desmile bool

	// Uncertainty and Flags ask for those of the Summary. Neither changes the result. Only "adaptive" has an uncertainty.
	Uncertainty, Flags bool

	// Tile is the largest side of a tile in pixels, 8 or more; 0 picks one that fits Memory.
	Tile int
	// Overlap is how many pixels neighbouring tiles share, up to half the tile; nil suits the tile.
	Overlap *int
	// Threads is how many cores to use; 0 means all. The result does not depend on it.
	Threads int
	// Memory bounds the bytes in use besides the cubes, given and returned.
	// 0 means 2 GiB, or three quarters of a container's limit if that is less.
	Memory int64

	// Progress, if set, receives the share of the work that is done, one call at a time.
	// It never falls, and ends at 1.
	Progress func(done float64)
}

// Summary says what a run found and did.
type Summary struct {
	Tiles int
	// Skipped lists the bands that passed through unchanged: bad, empty, constant, or not part of a spectrum.
	Skipped []int
	// Rank is the median over the tiles.
	Rank int
	// Iterations is the most that SRLRTR ran on a tile.
	Iterations int

	// Noise is each band's standard deviation, or 0 for a skipped band. It is nil if it was not
	// estimated: this and the next three figures are the adaptive method's.
	Noise []float64
	// Faults are those of the instrument that were found and dealt with.
	Faults []adaptive.Fault
	// StripeAngle is that of the strongest stripes, or else of the dead lines, as in adaptive.Options. It is nil if there are neither.
	StripeAngle *float64
	// Repaired is the share of samples that were replaced as impulses or dead.
	Repaired float64
	// Fallbacks are the bands that the adaptive method left as they were, wholly or in part.
	Fallbacks []Fallback

	// Smile is the range across the track, in nanometres, of the shifts that Desmile removed, or nil.
	Smile *float64

	// Uncertainty has the standard deviation of each sample's error, or NaN where no method worked. Flags say what
	// was done to each sample besides denoising. Each is nil unless the Options ask for it.
	Uncertainty *cube.Cube
	Flags       *cube.Flags

	// Notes say what was taken for fill or for labels, and where the method fell back.
	Notes []string
	// Warnings are reasons to look at the result, such as signal lost with the noise.
	Warnings []string
}

// Fallback is some bands that fell back for one reason, in tiles that the Window encloses.
type Fallback struct {
	// Reason is an adaptive.Reason.
	Reason string
	Bands  []int
	Window cube.Window
	// Applied is the least share of the method's change that was made all the same.
	Applied float64
}

// Denoise returns a new cube that is `noisy` without its noise. It never changes `noisy`.
//
// NaNs, infinities and ±math.MaxFloat32 are missing samples: they do not enter the fit, and stay what they are.
// So does fill that is found in the data, such as a border of -9999.
func Denoise(ctx context.Context, noisy *cube.Cube, o Options) (*cube.Cube, *Summary, error) {
	samples, err := job.InMemory(noisy)
	if err != nil {
		return nil, nil, err
	}
	result := job.NewResult(samples.Size, o.forJob())
	outcome, err := job.Denoise(ctx, samples, o.forJob(), result)
	if err != nil {
		return nil, nil, o.withRemedy(err)
	}
	return result.Clean, newSummary(outcome, result), nil
}

func (o Options) forJob() job.Options {
	return job.Options{
		Method: method.Options{Name: o.Method, Adaptive: o.Adaptive, SRLRTR: o.SRLRTR, Unscaled: o.Unscaled},
		Limits: scene.Limits{Tile: o.Tile, Overlap: o.Overlap, Threads: o.Threads, Memory: o.Memory},
		Search: screen.Options{SkipFill: o.SkipFillSearch, AssumeSpectra: o.AssumeSpectra},
		Known: job.Known{
			Wavelengths: o.Wavelengths, BadBands: o.BadBands, Calibration: o.Calibration,
			Dark: o.Dark, White: o.White, Defects: o.Defects, Mask: o.Mask, Desmile: o.Desmile,
		},
		Uncertainty: o.Uncertainty,
		Flags:       o.Flags,
		Progress:    o.Progress,
	}
}

// withRemedy leaves all errors but that of too little memory as they are.
func (o Options) withRemedy(err error) error {
	if _, isShort := errors.AsType[*scene.BudgetError](err); !isShort {
		return err
	}
	remedy := "allow more Memory"
	if o.Tile != 0 {
		remedy += ", or use a smaller Tile"
	}
	return fmt.Errorf("the cube %w; %s", err, remedy)
}

func newSummary(outcome job.Outcome, result job.Result) *Summary {
	found := outcome.Found
	var fallbacks []Fallback
	for _, fallback := range found.Fallbacks {
		fallbacks = append(fallbacks, Fallback(fallback))
	}
	return &Summary{
		Tiles:       found.Tiles,
		Fallbacks:   fallbacks,
		Skipped:     outcome.Skipped,
		Rank:        found.Rank,
		Iterations:  found.Iterations,
		Noise:       found.Noise,
		Faults:      method.Faults(found),
		StripeAngle: found.StripeAngle,
		Repaired:    found.Repaired,
		Smile:       found.Smile,
		Uncertainty: result.Uncertainty,
		Flags:       result.Flags,
		Notes:       outcome.Notes,
		Warnings:    outcome.Warnings,
	}
}
