package reader

import (
	"errors"
	"regexp"
	"slices"
	"time"

	"hsiclean/internal/format/raw"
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

// stampInName matches a date and time as the missions put them in file names.
var stampInName = regexp.MustCompile(`((?:19|20)\d{6})[Tt_](\d{6})`)

// timeInName returns the first, which is that of the acquisition, or "".
func timeInName(name string) string {
	match := stampInName.FindStringSubmatch(name)
	if match == nil {
		return ""
	}
	date, clock := match[1], match[2]
	stamp, err := time.Parse("20060102150405", date+clock)
	if err != nil {
		return ""
	}
	return stamp.Format(time.RFC3339)
}
