package writer

import (
	"fmt"
	"slices"

	"hsiclean/internal/base/publish"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// GDAL writes beside a TIFF what the TIFF cannot hold, or what a creation option asks for.
var (
	afterName = []string{".aux.xml", ".msk", ".ovr", metadata.PositionsSuffix}
	afterStem = []string{worldFile, ".wld", ".RPB", "_RPC.TXT", ".IMD"}
)

// SidecarsOf finds the sidecars of the raster `written`, and names them after `published`.
func SidecarsOf(written, published string) (sidecars []publish.Sidecar) {
	look := func(from, to string) {
		if exists(from) {
			sidecars = append(sidecars, publish.Sidecar{Written: from, Name: to})
		}
	}
	for _, suffix := range afterName {
		look(written+suffix, published+suffix)
	}
	for _, suffix := range afterStem {
		look(files.Stem(written)+suffix, files.Stem(published)+suffix)
	}
	return sidecars
}

// CheckSidecars refuses a sidecar that would replace an input or another raster's file, or any other file unasked.
func (t Target) CheckSidecars(sidecars []publish.Sidecar, inputs []string, overwrite bool) error {
	for _, sidecar := range sidecars {
		if other := t.otherUser(sidecar.Name); other != "" {
			return fmt.Errorf("the output needs %s, which would apply to %s too; choose another name", sidecar.Name, other)
		}
		isStale := slices.Contains(t.Stale(), sidecar.Name)
		if err := publish.CheckTarget(sidecar.Name, inputs, overwrite || isStale); err != nil {
			return err
		}
	}
	return nil
}
