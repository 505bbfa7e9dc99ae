package hsiclean

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/stat"
	"hsiclean/srlrtr"
	"hsiclean/tiling"
)

// surveySide bounds the sample that small tiles share.
const surveySide = 160

func surveySize(whole cube.Window) cube.Window {
	return cube.Window{Width: min(whole.Width, surveySide), Height: min(whole.Height, surveySide)}
}

// fullestWindow moves a window to where it holds most valid pixels, preferring the middle of the scene.
func (j *job) fullestWindow(ctx context.Context, size cube.Window) (best cube.Window, err error) {
	const steps = 4 // each way from the middle
	whole, probe, most := j.whole(), cube.New(1, size.Height, size.Width), math.Inf(-1)
	for down := -steps; down <= steps; down++ {
		for across := -steps; across <= steps; across++ {
			w := size
			w.X, w.Y = (whole.Width-w.Width)*(steps+across)/(2*steps), (whole.Height-w.Height)*(steps+down)/(2*steps)
			if err := j.source.Read(ctx, w, j.used[len(j.used)/2:][:1], probe, 1); err != nil {
				return best, err
			}
			score := -math.Hypot(float64(down), float64(across))
			for _, v := range probe.Data {
				if !cube.Missing(v) {
					score++
				}
			}
			if score > most {
				best, most = w, score
			}
		}
	}
	return best, nil
}

func (j *job) survey(ctx context.Context, solver *adaptive.Solver) (*adaptive.Scene, error) {
	w, err := j.fullestWindow(ctx, surveySize(j.whole()))
	if err != nil {
		return nil, err
	}
	sample := cube.New(len(j.used), w.Height, w.Width)
	if err := j.source.Read(ctx, w, j.used, sample, j.plan.threads); err != nil {
		return nil, err
	}
	return solver.Survey(ctx, sample, j.Adaptive)
}

// sharesSpectra reports tiles too small for SRLRTR to find its spectra in.
func sharesSpectra(layout tiling.Layout) bool {
	rows, columns := layout.Largest()
	return layout.Count() > 1 && rows*columns < surveySide*surveySide
}

// sharedSpectra solves a lattice of pixels from the whole scene, if the tiles need that.
func (j *job) sharedSpectra(ctx context.Context, scales bandScales) ([]float32, error) {
	if !sharesSpectra(j.plan.layout) {
		return nil, nil
	}
	defer debug.FreeOSMemory()
	whole, size := j.whole(), surveySize(j.whole())
	sample, line := cube.New(len(j.used), size.Height, size.Width), cube.New(len(j.used), 1, whole.Width)
	for row := range sample.Rows {
		w := cube.Window{Y: row * whole.Height / sample.Rows, Width: whole.Width, Height: 1}
		if err := j.source.Read(ctx, w, j.used, line, j.plan.threads); err != nil {
			return nil, err
		}
		for i := range sample.Row(row) {
			sample.Row(row)[i] = line.At(i/sample.Columns, 0, i%sample.Columns*whole.Width/sample.Columns)
		}
	}
	if !slices.ContainsFunc(sample.Data, func(v float32) bool { return !cube.Missing(v) }) {
		return nil, nil
	}
	scales.apply(sample, j.plan.threads)
	result, err := (&srlrtr.Solver{Threads: j.plan.threads}).Denoise(ctx, sample, j.paperOptionsFor(sample))
	if err != nil && ctx.Err() == nil {
		return nil, fmt.Errorf("%s: %w", j.name, err)
	}
	return result.Spectra, err
}

// bandScales map each band to about 0..1, which the paper's weights assume. Nil changes nothing.
type bandScales []struct{ low, span float32 }

// measureScales samples rows from all over the scene, so that every tile is scaled alike.
func (j *job) measureScales(ctx context.Context) (bandScales, error) {
	const mostRows, mostSamples = 96, 12000
	whole, scales := j.whole(), make(bandScales, len(j.used))
	rows := min(whole.Height, mostRows)
	step := (rows*whole.Width/mostSamples + 1) | 1
	return scales, parallel.Try(j.Threads, len(j.used), func(_, band int) error {
		line, values := cube.New(1, 1, whole.Width), []float32(nil)
		for i := range rows {
			w := cube.Window{Y: (2*i + 1) * whole.Height / (2 * rows), Width: whole.Width, Height: 1}
			if err := j.source.Read(ctx, w, j.used[band:band+1], line, 1); err != nil {
				return err
			}
			for x := i % step; x < whole.Width; x += step {
				if !cube.Missing(line.Data[x]) {
					values = append(values, line.Data[x])
				}
			}
		}
		scales[band].low, scales[band].span = robustRange(values)
		return nil
	})
}

// robustRange runs from the 0.5th to the 99.5th percentile, but not far beyond the bulk of the
// values: hot pixels may be commoner than that.
func robustRange(values []float32) (low, span float32) {
	low, high := stat.Quantile(values, 0.005), stat.Quantile(values, 0.995)
	if near, far := stat.Quantile(values, 0.1), stat.Quantile(values, 0.9); far > near {
		low, high = max(low, near-3*(far-near)), min(high, far+3*(far-near))
	}
	if high <= low {
		return low, max(1, low, -low)
	}
	return low, high - low
}

// wildest bounds a scaled sample, so that one absurd value cannot take over the first spectra.
const wildest = 100

func (s bandScales) apply(tile *cube.Cube, threads int) {
	s.each(tile, threads, func(line []float32, low, span float32) {
		gain := 1 / span
		for i, v := range line {
			if v = (v - low) * gain; v > wildest || v < -wildest {
				line[i] = max(-wildest, min(wildest, v))
			} else if !cube.Missing(v) {
				line[i] = v
			}
		}
	})
}

func (s bandScales) undo(tile *cube.Cube, threads int) {
	s.each(tile, threads, func(line []float32, low, span float32) {
		for i, v := range line {
			if !cube.Missing(v) {
				line[i] = v*span + low
			}
		}
	})
}

func (s bandScales) each(tile *cube.Cube, threads int, change func(line []float32, low, span float32)) {
	parallel.For(threads, tile.Rows, func(_, row int) {
		for band, scale := range s {
			change(tile.Line(band, row), scale.low, scale.span)
		}
	})
}
