package writer

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/raster/storage"
)

// Write stores some bands of a window, which is the top left corner of `from`.
func (w *Writer) Write(ctx context.Context, window cube.Window, bands []int, from *cube.Cube, threads int) error {
	return w.storeJoined(ctx, window, bands, threads, func(p storage.Piece, b *raw.Block) error {
		plane := func(i int) kernel.Matrix {
			return kernel.Plane(from, p.From+i).Block(p.Y-window.Y, p.X-window.X, p.Height, p.Width)
		}
		var tally raw.Tally
		for i, band := range bands[p.From:p.To] {
			tally.Add(w.encodeFromFrame(b, plane(i), band))
		}
		w.count(tally)
		if tally.Withheld == 0 {
			return nil
		}
		return w.restoreWithheld(b, bands[p.From:p.To], plane)
	})
}

// storeJoined is store, through the window's strip if it has one.
func (w *Writer) storeJoined(ctx context.Context, window cube.Window, bands []int, threads int, fill func(p storage.Piece, b *raw.Block) error) error {
	in := w.strips.join(window, bands, w.layout, w.interleave)
	err := w.store(ctx, window, bands, w.flat().Grain(), storage.Resources{Threads: threads}, in, fill)
	if err != nil || in == nil || !w.strips.record(in, window) {
		return err
	}
	return w.flush(ctx, in)
}

func (w *Writer) count(tally raw.Tally) {
	if tally.Clamped > 0 {
		w.clamped.Add(int64(tally.Clamped))
	}
}

// ClampingNotes count the samples that have been clamped so far.
func (w *Writer) ClampingNotes() []string {
	clamped := w.clamped.Load()
	if clamped == 0 {
		return nil
	}
	return []string{w.clampedNote(clamped)}
}

// encodeFromFrame undoes the frame in which the source gave the band.
func (w *Writer) encodeFromFrame(to *raw.Block, from kernel.Matrix, band int) (tally raw.Tally) {
	frame, framed := w.source.Frame(band)
	if !framed && w.gain == 1 {
		return to.EncodeBand(placeOf(to, band), from, w.coding)
	}
	if w.kind == Differences {
		frame.Offset = 0
	}
	stored := make([]float64, from.Cols)
	for row := range from.Rows {
		for x, v := range from.Row(row) {
			stored[x] = w.gain * (frame.Offset + frame.Scale*float64(v))
		}
		tally.Add(raw.Encode(to.Line(placeOf(to, band), row), stored, w.coding))
	}
	return tally
}

// restoreWithheld takes from the source the samples that float32 did not carry.
func (w *Writer) restoreWithheld(to *raw.Block, bands []int, plane func(i int) kernel.Matrix) error {
	from := storage.TakeBlock()
	defer storage.ReturnBlock(from)
	if err := w.source.ReadBlock(from, to.Window, bands); err != nil {
		return err
	}
	size := w.coding.Type.Size()
	whole := make([]byte, to.Width*size)
	memory := make([]float64, to.Width)
	for row := range to.Height {
		for i, band := range bands {
			clear(memory)
			w.copyLine(whole, memory, from, i, row)
			out := to.Line(placeOf(to, band), row)
			clamped := 0
			for x, v := range plane(i).Row(row) {
				if !raw.IsWithheld(v) {
					continue
				}
				copy(out[x*size:][:size], whole[x*size:])
				if w.coding.Clamps(memory[x]) {
					clamped++
				}
			}
			w.count(raw.Tally{Clamped: clamped})
		}
	}
	return nil
}

// Copy stores whole bands as the source has them. A note counts the valid samples that had to leave the nodata value.
func (w *Writer) Copy(ctx context.Context, bands []int, r storage.Resources) (notes []string, err error) {
	grain := w.source.Grain()
	grain.AllBands = grain.AllBands || w.flat().Grain().AllBands
	var moved atomic.Int64
	err = w.store(ctx, w.source.Whole(), bands, grain, r, nil, func(p storage.Piece, b *raw.Block) error {
		return w.copyBands(b, bands[p.From:p.To], &moved)
	})
	if moved.Load() > 0 {
		notes = append(notes, fmt.Sprintf("kept the valid samples of %s off its nodata value %g, and moved %d to the value beside it; "+
			"%s would keep them", filepath.Base(w.target.Data), w.coding.NoData, moved.Load(), w.widerRange()))
	}
	return notes, err
}

// placeOf finds a band in a block, at once if the block holds them all.
func placeOf(b *raw.Block, band int) int {
	if band < len(b.Bands) && b.Bands[band] == band {
		return band
	}
	return slices.Index(b.Bands, band)
}

// store has each piece filled, and writes it. In an interleaved file it keeps the bands between. The strip may be nil.
func (w *Writer) store(ctx context.Context, window cube.Window, bands []int, grain storage.Grain, r storage.Resources, in *strip, fill func(p storage.Piece, b *raw.Block) error) error {
	r = r.WithDefaults()
	flat := w.flat()
	interleaved := flat.Grain().AllBands
	all := bandlist.Indices(w.layout.Bands)
	bytesPerSample := w.layout.Type.Size()
	if interleaved {
		bytesPerSample *= max(1, len(all)/max(len(bands), 1))
	}
	return grain.EachPiece(ctx, window, len(bands), bytesPerSample, r.Threads, r.Progress, func(p storage.Piece, b *raw.Block) error {
		held := bands[p.From:p.To]
		if interleaved {
			held = all
		}
		b.Resize(p.Window, held, w.layout.Type)
		if len(held) > p.To-p.From {
			if err := flat.Read(b); err != nil {
				return fault.Writing(w.target.Data, err)
			}
		}
		if err := fill(p, b); err != nil {
			return err
		}
		return w.writeBlock(in, b)
	})
}

// copyBands fills some bands of a block from the source: byte for byte where it can, and else
// through float64.
func (w *Writer) copyBands(to *raw.Block, bands []int, moved *atomic.Int64) error {
	from := storage.TakeBlock()
	defer storage.ReturnBlock(from)
	if err := w.source.ReadBlock(from, to.Window, bands); err != nil {
		return err
	}
	memory := make([]float64, to.Width)
	for i, band := range bands {
		for row := range to.Height {
			tally := w.copyLine(to.Line(placeOf(to, band), row), memory, from, i, row)
			w.count(tally)
			if tally.Moved > 0 {
				moved.Add(int64(tally.Moved))
			}
		}
	}
	return nil
}

// copyLine stores one row of a source block's i-th band. If it has to convert the samples, it leaves them in `line`.
func (w *Writer) copyLine(out []byte, line []float64, from *raw.Block, i, row int) raw.Tally {
	coding := w.source.Coding(from.Bands[i])
	to := w.coding
	switch {
	case w.keepsBytes(coding):
		copy(out, from.Line(i, row))
		return raw.Tally{}
	case w.kind != Values:
		storage.DecodeLine(w.source, line, from, i, row)
		for x := range line {
			line[x] = 0*line[x] + copiedAs[w.kind] // NaN stays
		}
	case w.source.MaskKind() == storage.FillMask: // fill is zero already, and a real zero stays one
		raw.Decode(line, from.Line(i, row), coding)
		to = raw.Coding{Type: to.Type, NoData: to.NoData, Bits: to.Bits}
	default:
		storage.DecodeLine(w.source, line, from, i, row)
	}
	for x := range line {
		line[x] *= w.gain
	}
	return raw.Encode(out, line, to)
}

// keepsBytes reports whether samples of the given coding mean the same in the output.
func (w *Writer) keepsBytes(source raw.Coding) bool {
	mask := w.source.MaskKind()
	masksAgree := mask == storage.NoMask || mask == storage.FillMask || w.mask != nil
	// In a wider type, the output's nodata value is one that no valid sample has.
	mayLandOnNoData := w.coding.HasNoData && mask != storage.FillMask && source.Type.Size() <= raw.UInt16.Size()
	noDataAgrees := source == w.coding || math.IsNaN(source.NoData) || !source.HasNoData && !mayLandOnNoData
	rangeAgrees := source.Type == w.coding.Type && w.coding.Bits == 0
	return w.kind == Values && rangeAgrees && masksAgree && noDataAgrees
}
