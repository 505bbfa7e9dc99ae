package reference

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/linalg"
)

// profile is what some frames show of each detector. Its matrices are bands by columns.
type profile struct {
	frames *Frames
	// noise is from the changes between frames, and NaN if there is only one.
	means, noise linalg.Matrix
	// highest has each detector's highest sample, and atHighest how many have it.
	highest, atHighest linalg.Matrix
}

// summarise returns nil for nil.
func summarise(ctx context.Context, frames *Frames, bands, columns int) (*profile, error) {
	if frames == nil {
		return nil, nil
	}
	tallies := make([]tally, bands*columns)
	frame := cube.New(bands, 1, columns)
	for row := range frames.Rows {
		if err := frames.Read(ctx, cube.Window{Y: row, Width: columns, Height: 1}, bandlist.Indices(bands), frame, 1); err != nil {
			return nil, err
		}
		for i, v := range frame.Data {
			tallies[i].add(v)
		}
	}
	table := func() linalg.Matrix { return linalg.New(bands, columns) }
	p := &profile{frames: frames, means: table(), noise: table(), highest: table(), atHighest: table()}
	for i, t := range tallies {
		p.means.Data[i] = float32(t.sum / t.count)
		p.noise.Data[i] = float32(math.Sqrt(t.changes / (2 * max(t.count-1, 0))))
		p.highest.Data[i], p.atHighest.Data[i] = t.highest, t.atHighest
	}
	return p, nil
}

type tally struct {
	sum, count, changes      float64
	last, highest, atHighest float32
}

func (t *tally) add(v float32) {
	if cube.Missing(v) {
		return
	}
	if t.count > 0 {
		t.changes += float64(v-t.last) * float64(v-t.last)
	}
	if t.count == 0 || v > t.highest {
		t.highest, t.atHighest = v, 0
	}
	if v == t.highest {
		t.atHighest++
	}
	t.sum += float64(v)
	t.count++
	t.last = v
}

// meansOf is nil for a nil profile.
func (p *profile) meansOf(band int) []float32 {
	if p == nil {
		return nil
	}
	return p.means.Row(band)
}

// within returns the lines that belong to a window, by the place of the band and by row. They are nil for a nil profile.
func (p *profile) within(ctx context.Context, w cube.Window, bands []int, threads int) (func(i, row int) []float32, error) {
	switch {
	case p == nil:
		return func(_, _ int) []float32 { return nil }, nil
	case !p.frames.IsImage:
		return func(i, _ int) []float32 { return p.means.Row(bands[i])[w.X:] }, nil
	}
	image := cube.New(len(bands), w.Height, w.Width)
	return image.Line, p.frames.Read(ctx, w, bands, image, threads)
}
