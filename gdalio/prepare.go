package gdalio

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// Resources bound the work of Prepare and Commit. The zero value takes every core and about 1 GiB.
type Resources struct {
	Threads int
	// Memory is in bytes. It also sets GDAL's block cache, which the whole process shares.
	Memory int64
	// Progress, if set, receives the share of the work that is done.
	Progress func(done float64)
}

// Memory returns the fewest bytes that Prepare needs, and how many of them stay in use after it.
func (s *Source) Memory() (prepare, kept int64) {
	prepare, kept = s.view.Stored().Memory()
	framesPrepare, framesKept := s.references.memory(s.view)
	prepare = max(prepare, kept+framesPrepare, kept+framesKept+s.defectsMemory())
	kept += framesKept
	return prepare + s.geometryMemory(), kept + s.geometryMemory()
}

// Prepare readies the source for reading windows in any order, and finds the bands to skip.
//
// A raster that is compressed, or read through GDAL, is decoded once into a nameless scratch file in
// `folder` ("" for the system's). Overlapping tiles would otherwise decode its blocks many times over,
// or need a cache as wide as the scene.
func (s *Source) Prepare(ctx context.Context, folder string, r Resources) error {
	if s.prepared {
		return nil
	}
	resources := storage.Resources(r).WithDefaults()
	notes, err := files.VerifyArchives(ctx, s.files, resources.Threads)
	if err != nil {
		return err
	}
	s.addNotes(notes...)
	if err := s.view.Stored().Prepare(ctx, folder, resources); err != nil {
		return cmp.Or(s.stamps.CheckUnchanged(), err)
	}
	s.addNotes(gdal.AsNotes(s.view.Stored().Warnings())...)
	if err := s.checkByteOrder(ctx); err != nil {
		return err
	}
	if s.references != nil {
		notes, err := s.references.prepare(ctx, s.view.Stored(), folder, r)
		if err != nil {
			return err
		}
		s.addNotes(notes...)
	}
	skips, err := findSkips(ctx, s.view, s.metadata.Bands, s.view.ThreadsWithin(resources))
	if err != nil {
		return err
	}
	s.skips = skips
	if s.dropBadBands {
		if err := s.dropSkipped(); err != nil {
			return err
		}
	}
	s.prepared = true
	return nil
}

// FitFloat32 is for a prepared source of a wider type whose values float32 cannot hold well: they are
// huge or tiny, or lie on a large offset. From then on Read gives such bands shifted and scaled, and
// outputs like the source undo that. It returns the file's units in one unit of each band, or nil
// if no band needs it.
func (s *Source) FitFloat32(ctx context.Context) (scales []float64, err error) {
	if !s.prepared {
		return nil, errors.New("gdalio: FitFloat32 needs a prepared source")
	}
	frames, err := s.view.FitFrames(ctx)
	for _, frame := range frames {
		scales = append(scales, frame.Scale)
	}
	return scales, err
}

// checkByteOrder is for ENVI, whose header is often written by hand.
func (s *Source) checkByteOrder(ctx context.Context) error {
	if s.interleave == "" {
		return nil
	}
	isSwapped, err := s.view.Stored().LooksSwapped(ctx)
	if !isSwapped {
		return err
	}
	const finding = `its byte order looks wrong: the samples are noise as they are read, and an image with their bytes swapped; change "byte order" in the header`
	if s.assumesSpectra {
		s.addNotes(finding)
		return nil
	}
	return fmt.Errorf("%s: %s, or give --assume-spectra to take them as they are", s.view.Name(), finding)
}
