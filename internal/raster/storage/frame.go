package storage

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/numeric/kernel"
)

// Frame maps a band to where float32 holds it well: a stored sample is Offset + Scale*value.
type Frame struct{ Offset, Scale float64 }

var identity = Frame{Scale: 1}

const (
	// A band whose spread is under this share of its level would leave float32 too few digits for its noise.
	leastRelativeSpread = 1.0 / 1024
	// Solvers sum squares in float32, so a spread must stay within this factor of 1.
	widestMagnitude = 1e12
	// The sample is this many pieces of rows, each of up to this many pixels.
	framePieces, framePieceWidth = 32, 128
	// A spread is that between the quartiles, which takes this many distinct values.
	quartiles = 4
)

// FitFrames makes Read give each band in a frame that suits it. It returns nil if none needs one.
func (v *View) FitFrames(ctx context.Context) ([]Frame, error) {
	t := v.Type()
	if t == raw.Float32 || t.Size() < raw.Float32.Size() {
		return nil, nil
	}
	frames := make([]Frame, len(v.inFile))
	for band := range frames {
		values, err := v.sampleBand(ctx, band)
		if err != nil {
			return nil, err
		}
		frames[band] = frameFor(values)
	}
	if slices.ContainsFunc(frames, func(f Frame) bool { return f != identity }) {
		v.frames = frames
	}
	return v.frames, nil
}

// sampleBand returns finite values from along the diagonal and the middle of the view.
func (v *View) sampleBand(ctx context.Context, band int) (values []float64, err error) {
	_, rows, columns := v.Size()
	line := make([]float64, min(columns, framePieceWidth))
	b := TakeBlock()
	defer ReturnBlock(b)
	pieces := min(rows, framePieces)
	for piece := range pieces {
		w := cube.Window{X: (columns - len(line)) * piece / pieces, Y: rows * piece / pieces, Width: len(line), Height: 1}
		if piece%2 == 1 {
			w.X = (columns - len(line)) / 2
		}
		if err := v.ReadBlock(b, w, []int{band}); err != nil {
			return nil, err
		}
		DecodeLine(v, line, b, 0, 0)
		values = append(values, line...)
	}
	return slices.DeleteFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }), ctx.Err()
}

// frameFor counts each value once, so that fill cannot outvote the data.
func frameFor(values []float64) Frame {
	slices.Sort(values)
	values = slices.Compact(values)
	if len(values) < quartiles {
		return identity
	}
	quarter := len(values) / quartiles
	level := values[len(values)/2]
	spread := values[len(values)-1-quarter] - values[quarter]
	frame := identity
	if spread < leastRelativeSpread*math.Abs(level) {
		frame.Offset = level
	}
	if spread > widestMagnitude || spread < 1/widestMagnitude {
		frame.Scale = math.Ldexp(1, math.Ilogb(spread)) // a power of two loses no digit
	}
	return frame
}

// Frame returns a band's frame, and whether the view has frames at all.
func (v *View) Frame(band int) (Frame, bool) {
	if v.frames == nil {
		return identity, false
	}
	return v.frames[band], true
}

// BorrowFrames makes Read give the values of a view whose samples this one holds times the gain.
func (v *View) BorrowFrames(from *View, gain float64) {
	if from.frames == nil && gain == 1 {
		return
	}
	v.frames = make([]Frame, len(v.inFile))
	for band := range v.frames {
		frame, _ := from.Frame(band)
		v.frames[band] = Frame{Offset: gain * frame.Offset, Scale: gain * frame.Scale}
	}
}

// decodeInFrame decodes the block's i-th band.
func (v *View) decodeInFrame(to kernel.Matrix, b *raw.Block, i int) {
	band := b.Bands[i]
	frame, framed := v.Frame(band)
	if !framed {
		b.DecodeBand(i, to, v.Coding(band))
		for row := 0; row < to.Rows && v.isMasked(band); row++ {
			blank(v.masks[band], to.Row(row), b.X, b.Y+row)
		}
		return
	}
	stored := make([]float64, to.Cols)
	for row := range to.Rows {
		DecodeLine(v, stored, b, i, row)
		line := to.Row(row)
		for x, sample := range stored {
			line[x] = raw.Narrow((sample - frame.Offset) / frame.Scale)
		}
	}
}
