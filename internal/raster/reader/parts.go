package reader

import (
	"errors"
	"slices"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// joinParts makes one raster of a product's detectors.
func joinParts(format string, parts []storage.Part, files ...string) (*Raster, error) {
	whole := parts[0].Layout
	whole.Bands = 0
	for _, part := range parts {
		l := part.Layout
		if l.Rows != whole.Rows || l.Columns != whole.Columns || l.Type != whole.Type {
			return nil, errors.New("its detectors differ in size or type, so they cannot be joined; name one detector's file or --variable")
		}
		whole.Bands += len(part.Bands)
	}
	if err := raw.CheckSize(int64(whole.Bands), int64(whole.Rows), int64(whole.Columns)); err != nil {
		return nil, err
	}
	return newRaster(format, whole, storage.Join(parts), files...), nil
}

// noFlags stands for the flags of a detector that has none.
func noFlags(of storage.Part) storage.Part {
	of.Pixels = nil
	of.Layout.Type = raw.Byte
	return of
}

func joinFlags(parts []storage.Part, isDefect func(flag byte) bool) storage.Flags {
	if !slices.ContainsFunc(parts, func(part storage.Part) bool { return part.Pixels != nil }) {
		return storage.Flags{}
	}
	return storage.Flags{Pixels: storage.Join(parts), IsDefect: isDefect}
}

const notRegistered = "VNIR and SWIR are not co-registered, so they are denoised apart"

func setDetector(bands []metadata.Band, name string) {
	for i := range bands {
		bands[i].SetDetector(name)
	}
}
