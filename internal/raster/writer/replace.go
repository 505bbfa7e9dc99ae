package writer

import (
	"slices"

	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// StaleSidecars are the files in which GDAL would go on describing a raster after it is replaced:
// its statistics and tags, its overviews, its mask and its positions.
func StaleSidecars(data string) []string {
	return []string{data + ".aux.xml", data + ".ovr", data + ".msk", data + metadata.PositionsSuffix}
}

// worldFile places a TIFF of the same stem.
const worldFile = ".tfw"

// Stale lists the files to remove with the old output: its sidecars, and a header that would override the new one.
func (t Target) Stale() []string {
	names := StaleSidecars(t.Data)
	preferredHeader := t.Data + envi.HeaderExtension
	if t.Header != "" && t.Header != preferredHeader {
		names = append(names, preferredHeader)
	}
	world := files.Stem(t.Data) + worldFile
	if t.isTIFF() && exists(t.Data) && exists(world) && t.otherUser(world) == "" {
		names = append(names, world)
	}
	return names
}

// Check refuses to touch an input or another image's header, or to overwrite unasked.
func (t Target) Check(inputs []string, overwrite bool) error {
	for _, name := range t.Stale() {
		if err := publish.CheckTarget(name, inputs, true); err != nil {
			return err
		}
	}
	// The header goes first, so that clashing with the input's is reported as that.
	for _, name := range slices.Backward(t.Files()) {
		if err := publish.CheckTarget(name, inputs, overwrite); err != nil {
			return err
		}
	}
	return t.checkHeaderIsFree()
}
