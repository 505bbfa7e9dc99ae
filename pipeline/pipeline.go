// Package pipeline denoises a cube in memory of any size, in tiles and within a memory budget.
//
// It gives the pixels that hsiclean.Denoise gives for a Float32 file of the cube, with the same options.
// It needs no GDAL, and builds without cgo. Bands, rows and columns count from 0.
package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/scene"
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

	// Tile is the largest side of a tile in pixels, 8 or more; 0 picks one that fits Memory.
	Tile int
	// Overlap is how many pixels neighbouring tiles share, up to half the tile; nil suits the tile.
	Overlap *int
	// Threads is how many cores to use; 0 means all. The result does not depend on it.
	Threads int
	// Memory bounds the bytes in use besides the two cubes, given and returned.
	// 0 means 2 GiB, or three quarters of a container's limit if that is less.
	Memory int64

	// Progress, if set, receives the share of the work that is done, one call at a time.
	// It never falls, and ends at 1.
	Progress func(done float64)
}

// Summary says what a run found and did.
type Summary struct {
	Tiles int
	// Skipped lists the bands that passed through unchanged: empty, constant, or not part of a spectrum.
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
	choice := method.Options{Name: o.Method, Adaptive: o.Adaptive, SRLRTR: o.SRLRTR, Unscaled: o.Unscaled}
	limits := scene.Limits{Tile: o.Tile, Overlap: o.Overlap, Threads: o.Threads, Memory: o.Memory}
	chosen, err := choice.Choose()
	if err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(limits.Validate(), chosen.Validate(), checkShape(noisy), ctx.Err()); err != nil {
		return nil, nil, err
	}
	size := scene.Size{Bands: noisy.Bands, Rows: noisy.Rows, Columns: noisy.Columns}
	plan, err := scene.NewPlan(chosen, size, limits, scene.Overhead{})
	if err != nil {
		remedy := "allow more Memory"
		if o.Tile != 0 {
			remedy += ", or use a smaller Tile"
		}
		return nil, nil, fmt.Errorf("the cube %w; %s", err, remedy)
	}
	used, skipped := splitBands(noisy)
	screened := screen.Result{Scene: scene.Scene{Reader: windows{noisy}, Size: size, Used: used}}
	if !choice.Copies() {
		screened, err = screen.Search(ctx, screened.Scene, screen.Options{SkipFill: o.SkipFillSearch, AssumeSpectra: o.AssumeSpectra, Threads: plan.Threads})
		if err != nil {
			return nil, nil, err
		}
	}
	clean := noisy.Clone()
	progress := rising(o.Progress)
	var found scene.Findings
	switch {
	case choice.Copies():
	case len(screened.Scene.Used) == 0:
		found.Notes = []string{scene.NothingToDenoise}
	default:
		measured, err := scene.Measure(ctx, screened.Scene, chosen, plan, progress)
		if err != nil {
			return nil, nil, err
		}
		found, err = measured.Apply(ctx, windows{clean})
		if err != nil {
			return nil, nil, err
		}
	}
	progress(1)
	skipped = slices.Concat(skipped, screened.Labels, screened.Components)
	slices.Sort(skipped)
	summary := newSummary(found, skipped)
	summary.Notes = append(screened.Notes(0), found.Remarks(0)...)
	summary.Warnings = found.Warnings(0, choice.LossAdvice(len(screened.Scene.Used)))
	return clean, summary, nil
}

func newSummary(found scene.Findings, skipped []int) *Summary {
	var fallbacks []Fallback
	for _, fallback := range found.Fallbacks {
		fallbacks = append(fallbacks, Fallback(fallback))
	}
	return &Summary{
		Tiles:       found.Tiles,
		Fallbacks:   fallbacks,
		Skipped:     skipped,
		Rank:        found.Rank,
		Iterations:  found.Iterations,
		Noise:       found.Noise,
		Faults:      method.Faults(found),
		StripeAngle: found.StripeAngle,
		Repaired:    found.Repaired,
	}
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
