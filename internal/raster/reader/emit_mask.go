package reader

import (
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// Each file of a granule has its own version. The group is the time, orbit and scene, which they share.
var (
	emitSpectraName = regexp.MustCompile(`^EMIT_(?:L2A_RFL|L1B_RAD)_\d+(_.+\.nc)$`)
	emitMaskFile    = regexp.MustCompile(`^EMIT_L2A_MASK_\d+(_.+\.nc)$`)
)

// emitMaskName takes the mask of the cube's own version, or else the latest among the sorted names.
func emitMaskName(spectra string, names []string) (mask string) {
	granule := emitSpectraName.FindStringSubmatch(spectra)
	if granule == nil {
		return ""
	}
	for _, name := range names {
		if !strings.HasSuffix(name, granule[1]) || !emitMaskFile.MatchString(name) {
			continue
		}
		mask = name
		if strings.HasSuffix(spectra, strings.TrimPrefix(name, "EMIT_L2A_MASK")) {
			break
		}
	}
	return mask
}

// useEMITMask takes the band mask of the granule's MASK file, if that lies beside the cube. It marks the samples
// that were interpolated, because their detector is bad or was saturated.
func useEMITMask(c *hdfCube, in hdfInput) {
	name := emitMaskName(in.name, files.List(in.folder))
	if name == "" {
		return
	}
	file, err := hdf.Open(in.folder+name, nil)
	if err != nil {
		c.note("%s is ignored, because it cannot be read: %v", name, err)
		return
	}
	defer file.Close()
	mask := file.At("/band_mask")
	if mask == nil {
		c.note("%s has no band_mask, so interpolated samples are not flagged", name)
		return
	}
	d := c.detectors[0]
	size := []int64{d.variable.Dims[d.axes.Row], d.variable.Dims[d.axes.Column], int64(storage.PackedBytes(len(d.bands)))}
	if mask.Type != raw.Byte || !slices.Equal(mask.Dims, size) {
		c.note("%s is ignored, because %s does not have a bit for each sample", name, hdf.Describe(mask))
		return
	}
	c.packedFlags = &storage.Chunked{File: file, Variable: mask, Axes: hdf.Axes{Row: 0, Column: 1, Band: 2}}
	c.flagsFile = in.folder + name
}
