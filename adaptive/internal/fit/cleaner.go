package fit

import (
	"context"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

// Cleaner is a fit of one cube, kept to replace the outliers of others from the same scene.
type Cleaner struct {
	Bands  bands.Table
	Model  subspace.Model
	misfit float32
	// widening relaxes the gates of each round. They stay a little wide, so that ordinary samples pass unchanged.
	widening []float32
}

// NewCleaner keeps the present state of a fit.
func NewCleaner(in Input, result Result) Cleaner {
	widening := []float32{2, 1.2}
	if result.Repaired < commonOutliers {
		widening = widening[:1]
	}
	return Cleaner{Bands: in.Bands.Clone(), Model: result.Basis.Model, misfit: result.Misfit, widening: widening}
}

// Sharpen carries on from Open without stripes, as far as a Cleaner needs.
func Sharpen(ctx context.Context, team work.Team, in Input, result Result, memory *subspace.Memory) Result {
	return runPasses(ctx, team, in, result, sharpeningPasses, memory)
}

// Clean fills `cleaned` with the observation in standard units, with its outliers and missing samples
// replaced by the model. It adds the pixels that have no usable sample to the voids.
func (f Cleaner) Clean(team work.Team, observed, cleaned *cube.Cube, flags *cube.Flags, valid mask.Mask) {
	w := newWeigher(Input{Observed: observed, Flags: flags, Cleaned: cleaned, Mask: valid, Bands: f.Bands}, nil, f.misfit)
	w.bridged = blanksIn(f.Bands.Facts, func(facts *bands.Facts) bool { return facts.HasDeadLine })
	zeros := linalg.New(observed.Bands, 1)
	team.Each(observed.Rows, func(s *work.Scratch, row int) {
		at := w.stretchOf(0, row, zeros)
		if len(at.voids) == 0 {
			return
		}
		w.start(s, at)
		for _, widen := range f.widening {
			markVoids(at.voids, w.clean(s, at, f.Model.Predict(s, at.cleaned), widen))
		}
	})
}
