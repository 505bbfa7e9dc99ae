package gdalio

import (
	"context"
	"errors"

	"hsiclean/cube"
	"hsiclean/internal/raster/storage"
)

// FlagsDefects reports a product that has flags for defective and saturated samples, whether or not any is set.
func (s *Source) FlagsDefects() bool { return s.flags.Pixels != nil }

// PrepareDefects reads a product's own flags for defective and saturated samples, after Prepare and as that reads
// the samples. It returns how many are flagged in the given bands.
func (s *Source) PrepareDefects(ctx context.Context, bands []int, folder string, r Resources) (count int64, err error) {
	if !s.prepared || s.defects != nil {
		return 0, errors.New("gdalio: PrepareDefects needs a prepared source, and may be called once")
	}
	if !s.FlagsDefects() {
		return 0, nil
	}
	s.defects = storage.NewDefects(s.flags, s.view)
	if err := s.defects.Prepare(ctx, folder, storage.Resources(r).WithDefaults()); err != nil {
		return 0, err
	}
	return s.defects.Count(ctx, bands)
}

// EachDefect visits the flagged samples in some bands of a window, and counts bands, rows and columns within them.
// There are none before PrepareDefects.
func (s *Source) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	if !s.view.Contains(w, bands) {
		return errors.New("gdalio: EachDefect needs a window and bands inside the source")
	}
	if s.defects == nil {
		return nil
	}
	return s.defects.Each(w, bands, visit)
}

// defectsMemory is the fewest bytes that PrepareDefects needs.
func (s *Source) defectsMemory() int64 {
	if !s.FlagsDefects() {
		return 0
	}
	return storage.NewDefects(s.flags, s.view).Memory()
}
