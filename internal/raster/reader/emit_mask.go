package reader

import (
	"regexp"
	"slices"

	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// emitSpectraName's group is the version, time, orbit and scene, which all the files of a granule share.
var emitSpectraName = regexp.MustCompile(`^EMIT_(?:L2A_RFL|L1B_RAD)(_.+\.nc)$`)

func emitMaskName(spectra string) string {
	match := emitSpectraName.FindStringSubmatch(spectra)
	if match == nil {
		return ""
	}
	return "EMIT_L2A_MASK" + match[1]
}

// useEMITMask takes the band mask of the granule's MASK file, if that lies beside the cube. It marks the samples
// that were interpolated, because their detector is bad or was saturated.
func useEMITMask(c *hdfCube, in hdfInput) {
	name := emitMaskName(in.name)
	if name == "" || !slices.Contains(files.List(in.folder), name) {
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
