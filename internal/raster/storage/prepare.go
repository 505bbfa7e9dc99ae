package storage

import (
	"context"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// piecesPerThread counts a piece, and GDAL's packed and unpacked copies of it.
const piecesPerThread = 4

func (v *View) readingBytes() (perThread, shared int64) {
	v = v.Stored()
	bands := slices.Max(v.inFile) + 1
	return readingBytesOf(v.stored.Pixels, v.window, bands, v.Type().Size())
}

// ThreadsWithin returns how many threads may read at once. The resources must have their defaults.
func (v *View) ThreadsWithin(r Resources) int {
	perThread, shared := v.readingBytes()
	affordable := (r.Memory - r.readingCache() - shared) / perThread
	return int(max(1, min(int64(r.Threads), affordable)))
}

// Memory returns the fewest bytes that Prepare needs, and how many of them stay in use after it.
func (v *View) Memory() (prepare, kept int64) {
	kept = v.maskBytes()
	perThread, shared := v.readingBytes()
	flat, isFlat := v.stored.Pixels.(*Flat)
	if isFlat && flat.stream != nil {
		return kept + perThread + slabsTogether, kept
	}
	return kept + perThread + shared + LeastCache, kept
}

// Prepare unpacks the samples into `folder`, unless they are a flat file, and reads the masks.
// The resources must have their defaults.
func (v *View) Prepare(ctx context.Context, folder string, r Resources) error {
	threads := v.ThreadsWithin(r)
	flat, isFlat := v.stored.Pixels.(*Flat)
	switch {
	case !isFlat:
		gdal.LimitCache(r.readingCache())
		defer gdal.ReleaseMemory()
		defer v.stored.Pixels.Close()
		if err := unpackParts(ctx, v.stored.Pixels, folder); err != nil {
			return v.named(err)
		}
		if err := v.copyToScratch(ctx, folder, threads, r.Progress); err != nil {
			return err
		}
	case flat.stream != nil:
		gdal.LimitCache(r.readingCache())
		if err := flat.unpack(ctx, folder, r.Progress); err != nil {
			return v.named(err)
		}
	}
	masks, err := v.readMasks(ctx, threads)
	if err != nil && ctx.Err() == nil {
		return v.named(damaged(err))
	}
	v.masks = masks
	return err
}

func (v *View) copyToScratch(ctx context.Context, folder string, threads int, progress func(float64)) error {
	bands, rows, columns := v.Size()
	scratch, err := newUnpacked(folder, v.pixels.firstGrain(), v.Type(), bands, rows, columns)
	if err != nil {
		return err
	}
	all := bandlist.Indices(bands)
	err = v.pixels.sweep(ctx, v.Whole(), v.Type(), threads, progress, func(b *raw.Block) error {
		if err := v.ReadBlock(b, b.Window, b.Bands); err != nil {
			return err
		}
		if err := scratch.write(b); err != nil {
			return scratchError(folder, err)
		}
		return nil
	})
	v.pixels = selection{Pixels: scratch, bands: all}
	return err
}
