package writer

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// Write stores some bands of a window, which is the top left corner of `from`.
func (w *Writer) Write(ctx context.Context, window cube.Window, bands []int, from *cube.Cube, threads int) error {
	return w.store(ctx, window, bands, w.flat().Grain(), storage.Resources{Threads: threads}, func(p storage.Piece, b *raw.Block) error {
		for row := range p.Height {
			for i, band := range bands[p.From:p.To] {
				line := from.Line(p.From+i, p.Y-window.Y+row)
				raw.Encode(lineOf(b, band, row), line[p.X-window.X:][:p.Width], w.coding)
			}
		}
		return nil
	})
}

// Copy stores whole bands as the source has them.
func (w *Writer) Copy(ctx context.Context, bands []int, r storage.Resources) error {
	grain := w.source.Grain()
	grain.AllBands = grain.AllBands || w.flat().Grain().AllBands
	return w.store(ctx, w.source.Whole(), bands, grain, r, func(p storage.Piece, b *raw.Block) error {
		return w.copyBands(b, bands[p.From:p.To])
	})
}

// lineOf finds a band in a block, at once if the block holds them all.
func lineOf(b *raw.Block, band, row int) []byte {
	if band < len(b.Bands) && b.Bands[band] == band {
		return b.Line(band, row)
	}
	return b.Line(slices.Index(b.Bands, band), row)
}

// store has each piece filled, and writes it. In an interleaved file it keeps the bands between.
func (w *Writer) store(ctx context.Context, window cube.Window, bands []int, grain storage.Grain, r storage.Resources, fill func(p storage.Piece, b *raw.Block) error) error {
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
		if err := w.layout.Write(w.file, b); err != nil {
			return fault.Writing(w.target.Data, err)
		}
		return nil
	})
}

// copyBands fills some bands of a block from the source: byte for byte where it can, and else
// through float64.
func (w *Writer) copyBands(to *raw.Block, bands []int) error {
	from := storage.TakeBlock()
	defer storage.ReturnBlock(from)
	if err := w.source.ReadBlock(from, to.Window, bands); err != nil {
		return err
	}
	line := make([]float64, to.Width)
	for i, band := range bands {
		coding := w.source.Coding(band)
		exact := w.keepsBytes(coding)
		for row := range to.Height {
			out := lineOf(to, band, row)
			switch {
			case exact:
				copy(out, from.Line(i, row))
			case w.kind == Differences:
				storage.DecodeLine(w.source, line, from, i, row)
				for x := range line {
					line[x] *= 0 // NaN stays
				}
				raw.Encode(out, line, w.coding)
			case w.source.MaskKind() == storage.FillMask: // fill is zero already, and a real zero stays one
				raw.Decode(line, from.Line(i, row), coding)
				raw.Encode(out, line, raw.Coding{Type: w.coding.Type, NoData: w.coding.NoData})
			default:
				storage.DecodeLine(w.source, line, from, i, row)
				raw.Encode(out, line, w.coding)
			}
		}
	}
	return nil
}

// keepsBytes reports whether samples of the given coding mean the same in the output.
func (w *Writer) keepsBytes(source raw.Coding) bool {
	mask := w.source.MaskKind()
	masksAgree := mask == storage.NoMask || mask == storage.FillMask || w.mask != nil
	noDataAgrees := !source.HasNoData || source.NoData == w.coding.NoData || math.IsNaN(source.NoData)
	return w.kind == Values && source.Type == w.coding.Type && masksAgree && noDataAgrees
}
