package storage

import (
	"cmp"
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// MaskKind says what marks samples as invalid, besides a nodata value.
type MaskKind int

// The kinds.
const (
	NoMask     MaskKind = iota
	SharedMask          // GDAL's mask or alpha band
	BandMasks           // a GDAL mask for each band
	FillMask            // zero in every good band, as around Hyperion's swath
)

// MaskKindOf says how GDAL masks a dataset.
func MaskKindOf(d *gdal.Dataset) MaskKind {
	kind := NoMask
	bands, _, _ := d.Size()
	for band := range bands {
		_, shared, masked := d.Band(band).Mask()
		if masked && !shared {
			return BandMasks
		}
		if masked {
			kind = SharedMask
		}
	}
	return kind
}

// MaskKind says how the view is masked.
func (v *View) MaskKind() MaskKind { return v.stored.Mask }

// SharedMask returns the mask of a prepared view whose kind is SharedMask, and otherwise nil.
func (v *View) SharedMask() *Bitmap {
	if v.stored.Mask != SharedMask {
		return nil
	}
	return cmp.Or(v.masks...)
}

// BorrowMasks masks the view as a prepared one of its size is masked.
func (v *View) BorrowMasks(from *View) {
	v.stored.Mask = from.stored.Mask
	v.masks = from.masks
}

func (v *View) maskBytes() int64 {
	one := bitmapBytes(v.window.Height, v.window.Width)
	switch v.stored.Mask {
	case NoMask:
		return 0
	case BandMasks:
		return one * int64(len(v.inFile))
	}
	return one
}

// readMasks returns one mask a band, or nil if the view has none.
func (v *View) readMasks(ctx context.Context, threads int) ([]*Bitmap, error) {
	if v.stored.Mask == FillMask {
		mask, err := v.findFill(ctx, threads)
		return slices.Repeat([]*Bitmap{mask}, len(v.inFile)), err
	}
	datasets, isGDAL := v.stored.Pixels.(*Datasets)
	if v.stored.Mask == NoMask || !isGDAL {
		return nil, nil
	}
	d, err := datasets.take()
	if err != nil {
		return nil, err
	}
	defer datasets.giveBack(d)
	return readGDALMasks(ctx, d, v.window, v.inFile)
}

// readGDALMasks leaves nil for a band that has no mask.
func readGDALMasks(ctx context.Context, d *gdal.Dataset, w cube.Window, bands []int) ([]*Bitmap, error) {
	_, _, columns := d.Size()
	masks := make([]*Bitmap, len(bands))
	line := make([]byte, columns)
	var common *Bitmap
	for i, band := range bands {
		mask, shared, masked := d.Band(band).Mask()
		if !masked {
			continue
		}
		if shared && common != nil {
			masks[i] = common
			continue
		}
		masks[i] = newBitmap(w.Height, w.Width)
		for row := range w.Height {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := mask.ReadRow(w.Y+row, line); err != nil {
				return nil, err
			}
			masks[i].mark(line[w.X:][:w.Width], 1, 0, row)
		}
		if shared {
			common = masks[i]
		}
	}
	return masks, ctx.Err()
}

// findFill reads every good band of the file, selected or not: a real sample may be zero in some.
func (v *View) findFill(ctx context.Context, threads int) (*Bitmap, error) {
	var bands []int
	for _, band := range v.stored.FillBands {
		bands = append(bands, slices.Index(v.inFile, band))
	}
	from := selection{v.stored.Pixels, v.window, v.stored.FillBands}
	if !slices.Contains(bands, -1) {
		from = v.pixels
		from.bands = bandlist.Pick(from.bands, bands)
	}
	mask := newBitmap(v.window.Height, v.window.Width)
	size := v.Type().Size()
	err := from.sweep(ctx, v.Whole(), v.Type(), threads, func(float64) {}, func(b *raw.Block) error {
		if err := from.Read(b); err != nil {
			return err
		}
		for row := range b.Height {
			for i := range b.Bands {
				mask.mark(b.Line(i, row), size, b.X, b.Y+row)
			}
		}
		return nil
	})
	return mask, err
}
