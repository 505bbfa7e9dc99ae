package archive

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"hsiclean/adaptive"
	"hsiclean/cube"
	robust "hsiclean/internal/numeric/stat"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
)

// level is a band's signal and noise, as sums over scenes.
type level struct {
	scenes       float64
	mean, square float64
	// The noise has the variance at the mean, and that rises by the slope.
	variance, slope float64
	// blank counts the scenes in which it held no information.
	blank float64
}

func (l *level) add(other level) {
	l.scenes += other.scenes
	l.mean += other.mean
	l.square += other.square
	l.variance += other.variance
	l.slope += other.slope
	l.blank += other.blank
}

// sampleLevels has the default method split a window of the scene into signal and noise. The levels are by the scene's bands.
func sampleLevels(ctx context.Context, s scene.Scene, stripeAngle *float64, limits scene.Limits) (levels []level, found scene.Findings, err error) {
	chosen, err := method.Options{Adaptive: adaptive.Options{StripeAngle: stripeAngle}}.Choose()
	if err == nil {
		err = chosen.Validate()
	}
	if err != nil {
		return nil, found, err
	}
	size := scene.Size{Bands: len(s.Used), Rows: s.Rows, Columns: s.Columns}
	plan, err := scene.NewPlan(chosen, size.Cropped(scene.SurveySide), limits, Overhead(size))
	if err != nil {
		return nil, found, err
	}
	w, err := s.FullestWindow(ctx, scene.SurveySide)
	if err != nil {
		return nil, found, err
	}
	noisy := cube.New(len(s.Used), w.Height, w.Width)
	if err := s.Read(ctx, w, s.Used, noisy, limits.Threads); err != nil {
		return nil, found, err
	}
	clean := capture{noisy.Clone(), s.Used}
	measured, err := scene.Measure(ctx, s.Within(w), chosen, plan, func(float64) {})
	if err != nil {
		return nil, found, err
	}
	if found, err = measured.Apply(ctx, clean); err != nil {
		return nil, found, err
	}
	levels = make([]level, s.Bands)
	for i, band := range s.Used {
		if found.Noise != nil {
			levels[band] = levelOf(noisy, clean.samples, i, found.Noise[band])
		}
	}
	for _, fallback := range found.Fallbacks {
		for _, band := range fallback.Bands {
			if fallback.Reason == string(adaptive.NoInformation) {
				levels[band].blank = 1
			}
		}
	}
	return levels, found, nil
}

// capture keeps the used bands of what is written.
type capture struct {
	samples *cube.Cube
	used    []int
}

func (c capture) Write(_ context.Context, w cube.Window, bands []int, from *cube.Cube, _ int) error {
	for i, band := range bands {
		place := slices.Index(c.used, band)
		for row := range w.Height {
			copy(c.samples.Line(place, w.Y+row)[w.X:], from.Line(i, row)[:w.Width])
		}
	}
	return nil
}

// removed is the change along the track of what was removed, in which stripes cancel, and the signal there.
type removed struct{ signal, change float64 }

func levelOf(noisy, clean *cube.Cube, band int, noise float64) level {
	var all []removed
	l := level{scenes: 1, variance: noise * noise}
	for row := 1; row < noisy.Rows; row++ {
		for x, signal := range clean.Line(band, row) {
			change := noisy.At(band, row, x) - signal - noisy.At(band, row-1, x) + clean.At(band, row-1, x)
			if !cube.Missing(change) {
				all = append(all, removed{float64(signal), float64(change)})
				l.mean += float64(signal)
				l.square += float64(signal) * float64(signal)
			}
		}
	}
	if all == nil {
		return level{}
	}
	l.mean /= float64(len(all))
	l.square /= float64(len(all))
	if l.mean > 0 {
		l.slope = l.variance * min(relativeRise(all), 1/l.mean)
	}
	return l
}

// relativeRise is the slope of the variance with the signal, over the mean variance. It is never below 0.
func relativeRise(all []removed) float64 {
	const classes, leastInClass = 6, 100
	if len(all) < classes*leastInClass {
		return 0
	}
	slices.SortFunc(all, func(a, b removed) int { return cmp.Compare(a.signal, b.signal) })
	signals, variances := make([]float64, classes), make([]float64, classes)
	for class := range classes {
		members := all[class*len(all)/classes : (class+1)*len(all)/classes]
		changes := make([]float64, len(members))
		for i, member := range members {
			changes[i] = member.change
			signals[class] += member.signal / float64(len(members))
		}
		variances[class] = robust.RobustVariance(changes)
	}
	_, slope := stat.LinearRegression(signals, variances, nil, false)
	if slope > 0 {
		return slope / stat.Mean(variances, nil)
	}
	return 0
}
