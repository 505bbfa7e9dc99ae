package gdalio

import (
	"context"
	"errors"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// Skip is the reason why a band passes through unchanged, or "" if it is denoised.
type Skip string

// The reasons.
const (
	SkipBad      Skip = "bbl"
	SkipEmpty    Skip = "empty"
	SkipConstant Skip = "constant"
	SkipAlpha    Skip = "alpha"
	// Only hsiclean.Denoise and Inspect find these two: masks, flags or classes, and principal components or the like.
	SkipLabels     Skip = "labels"
	SkipComponents Skip = "components"
)

// Skips has one entry a band, after Prepare.
func (s *Source) Skips() []Skip { return slices.Clone(s.skips) }

func findSkips(ctx context.Context, view *storage.View, bands []metadata.Band, threads int) ([]Skip, error) {
	needsLook := func(band int) bool { return !bands[band].IsBad() && !bands[band].Alpha }
	contents, err := view.Contents(ctx, threads, needsLook)
	if err != nil {
		return nil, err
	}
	skips := make([]Skip, len(bands))
	for i, b := range bands {
		switch {
		case b.IsBad():
			skips[i] = SkipBad
		case b.Alpha:
			skips[i] = SkipAlpha
		case contents[i] == storage.Empty:
			skips[i] = SkipEmpty
		case contents[i] == storage.Constant:
			skips[i] = SkipConstant
		}
	}
	return skips, nil
}

func (s *Source) dropSkipped() error {
	var keep []int
	for band, skip := range s.skips {
		if skip == "" {
			keep = append(keep, band)
		}
	}
	if len(keep) == 0 {
		return errors.New(s.view.Name() + ": every band is bad, empty or constant; leave out --drop-bad-bands")
	}
	s.keepBands(keep)
	s.skips = bandlist.Pick(s.skips, keep)
	return nil
}
