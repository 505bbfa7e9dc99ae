package writer

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

var flagCoding = raw.Coding{Type: raw.Byte, NoData: float64(cube.NoSample), HasNoData: true}

// copiedAs is what stands for a valid sample of a band that was copied.
var copiedAs = map[Kind]float64{Differences: 0, Deviations: math.NaN(), Flags: float64(cube.Passed)}

// Describes names the output whose Deviations these are. That must be started first.
func (w *Writer) Describes(values *Writer) { w.values = values }

// Kind is as New was given it.
func (w *Writer) Kind() Kind { return w.kind }

// WriteDeviations has each line filled in the units that the source is read in. It adds the error of rounding
// the values to integers.
func (w *Writer) WriteDeviations(ctx context.Context, window cube.Window, bands []int, threads int, fill func(band, row, column int, line []float32)) error {
	const roundingVariance = 1.0 / 12
	var rounding float64
	if !w.values.coding.Type.IsFloat() {
		rounding = roundingVariance
	}
	return w.writeLines(ctx, window, bands, threads, func(band, row, column int, line []byte) {
		deviations := buffer.View[float32](line)
		fill(band, row, column, deviations)
		scale := w.gain
		if frame, framed := w.source.Frame(bands[band]); framed {
			scale *= frame.Scale
		}
		if scale == 1 && rounding == 0 {
			return
		}
		for x, v := range deviations {
			stored := scale * float64(v)
			deviations[x] = float32(math.Sqrt(stored*stored + rounding))
		}
	})
}

// WriteFlags has each line filled.
func (w *Writer) WriteFlags(ctx context.Context, window cube.Window, bands []int, threads int, fill func(band, row, column int, line []cube.Flag)) error {
	return w.writeLines(ctx, window, bands, threads, func(band, row, column int, line []byte) {
		fill(band, row, column, buffer.View[cube.Flag](line))
	})
}

func (w *Writer) writeLines(ctx context.Context, window cube.Window, bands []int, threads int, fill func(band, row, column int, line []byte)) error {
	return w.storeJoined(ctx, window, bands, threads, func(p storage.Piece, b *raw.Block) error {
		for row := range p.Height {
			for band := p.From; band < p.To; band++ {
				fill(band, p.Y+row, p.X, b.Line(placeOf(b, bands[band]), row))
			}
		}
		return nil
	})
}

// Storable is the range that a band of a started output can hold, in the units that Write takes.
func (w *Writer) Storable(band int) (low, high float32) {
	if w.coding.Type.IsFloat() && w.coding.Bits == 0 {
		return float32(math.Inf(-1)), float32(math.Inf(1))
	}
	frame, _ := w.source.Frame(band)
	least, most := w.coding.Limits()
	asWritten := func(stored float64) float32 { return float32((stored/w.gain - frame.Offset) / frame.Scale) }
	return asWritten(least - 0.5), asWritten(most + 0.5)
}
