package writer

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/raster/files"
)

// A sidecar that is named after a stem, as k.tfw is, serves every raster of that stem.

func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// namesakes are the other files beside the output that have its stem.
func (t Target) namesakes() (others []string) {
	folder, own := filepath.Split(t.Data)
	names := files.List(folder)
	if exists(t.Data) {
		own, _ = files.Find(names, own) // the file system may ignore case
	}
	for _, name := range names {
		if name != own && strings.EqualFold(files.Stem(name), files.Stem(own)) {
			others = append(others, folder+name)
		}
	}
	return others
}

// otherUser returns a raster besides the output that may use one of its sidecars, or "".
func (t Target) otherUser(sidecar string) string {
	suffix := strings.TrimPrefix(sidecar, files.Stem(t.Data))
	if !slices.Contains(afterStem, suffix) {
		return ""
	}
	for _, other := range t.namesakes() {
		if IsTIFFName(other) || suffix != worldFile && gdal.Identify(other) != "" {
			return other
		}
	}
	return ""
}

// checkHeaderIsFree refuses to replace the header that describes an image of the same stem.
func (t Target) checkHeaderIsFree() error {
	isLeftAlone := exists(t.Header) && !exists(t.Data)
	if !isLeftAlone || files.Stem(t.Header) != files.Stem(t.Data) {
		return nil
	}
	for _, other := range t.namesakes() {
		if IsTIFFName(other) || files.Extension(other) == ".jp2" {
			return fmt.Errorf("%s may be the header of %s; choose another name", t.Header, other)
		}
	}
	return nil
}

// LeftSidecarNotes tell of the sidecars that stay beside a TIFF, though they were not written with it.
func (t Target) LeftSidecarNotes(written []publish.Sidecar) (notes []string) {
	if !t.isTIFF() {
		return nil
	}
	gone := t.Stale()
	for _, sidecar := range written {
		gone = append(gone, sidecar.Name)
	}
	for _, suffix := range afterStem {
		name := files.Stem(t.Data) + suffix
		if exists(name) && !slices.Contains(gone, name) {
			notes = append(notes, fmt.Sprintf("%s is left as it is, and programs may apply it to %s too; if it does not fit, rename the output",
				filepath.Base(name), filepath.Base(t.Data)))
		}
	}
	return notes
}
