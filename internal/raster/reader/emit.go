package reader

import (
	"path"
	"regexp"
	"slices"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// emitSensor is NASA's EMIT, at L1B or L2A. Its masks, geometry and uncertainties come in files of the same layout.
var emitSensor = hdfSensor{
	cubes:         emitCubes,
	read:          readEMIT,
	isAncillary:   isAncillaryEMIT,
	ancillaryName: regexp.MustCompile(`(?i)^EMIT_L\w\w_(OBS|MASK|RFLUNCERT|BANDMASK)_.*\.nc$`),
	flagsName:     emitMaskName,
}

// emitKind is one of the product's files, known by its cube.
type emitKind struct {
	path, format string
	isSpectra    bool
}

var emitKinds = []emitKind{
	{"/reflectance", "EMIT L2A", true},
	{"/radiance", "EMIT L1B", true},
	{"/reflectance_uncertainty", "EMIT L2A uncertainty", false},
	{"/mask", "EMIT L2A mask", false},
	{"/obs", "EMIT L1B geometry", false},
}

// emitKindOf returns a nil cube for another file. A cube that was put on a map has lost EMIT's dimensions.
func emitKindOf(f *hdf.File) (emitKind, *gdal.Variable) {
	isDowntrack := func(dim string) bool { return path.Base(dim) == "downtrack" }
	for _, kind := range emitKinds {
		cubes := cubesAt(f, kind.path)
		if len(cubes) > 0 && slices.ContainsFunc(cubes[0].DimNames, isDowntrack) {
			return kind, cubes[0]
		}
	}
	return emitKind{}, nil
}

func emitCubes(f *hdf.File) []*gdal.Variable {
	kind, _ := emitKindOf(f)
	return cubesAt(f, kind.path)
}

func isAncillaryEMIT(f *hdf.File) bool {
	kind, cube := emitKindOf(f)
	return cube != nil && !kind.isSpectra
}

func readEMIT(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	kind, _ := emitKindOf(in.File)
	c, err := in.readCube(kind.format, cubes[0], bandsLast)
	if err != nil {
		return nil, err
	}
	c.keys[sensorKey] = "EMIT"
	d := c.detectors[0]
	d.assumeNanometres()
	d.assumeUsualFill()
	if !kind.isSpectra {
		c.passThrough()
	}
	useEMITMask(c, in)
	rows := in.First(func(v *gdal.Variable) bool { return hdf.Name(v) == "glt_y" })
	columns := in.First(func(v *gdal.Variable) bool { return hdf.Name(v) == "glt_x" })
	if rows != nil && columns != nil {
		c.lookup = func() (*MapLookup, error) { return readLookup(in.File, d, rows, columns, emitGrid(in.Root())) }
	}
	return c, c.findSwath(in)
}

// emitGrid is that of the lookup table, not of the cube.
func emitGrid(root gdal.Attributes) gdal.Placement {
	p := gdal.Placement{CRS: hdf.Text(root, "spatial_ref")}
	var transform [6]float64
	stated := hdf.Numbers(root, "geotransform")
	if len(stated) == len(transform) {
		copy(transform[:], stated)
		p.Transform = &transform
	}
	return p
}
