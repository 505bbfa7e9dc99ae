package reader

import (
	"cmp"
	"path"
	"regexp"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/metadata"
)

// tanagerSensor is Planet's Tanager: radiance or surface reflectance, basic or ortho.
var tanagerSensor = hdfSensor{
	cubes:         tanagerCubes,
	read:          readTanager,
	ancillaryName: regexp.MustCompile(`(?i)^\d{8}_\d{6}_\d\d_4\w{3}_.*(beta_udm|visual|geolocation_array|ch4).*\.tif$`),
}

const (
	tanagerOrtho       = "/HDFEOS/GRIDS/HYP"
	tanagerBasic       = "/HDFEOS/SWATHS/HYP"
	tanagerReflectance = "/Data Fields/surface_reflectance"
	tanagerRadiance    = "/Data Fields/toa_radiance"
)

func tanagerCubes(f *hdf.File) []*gdal.Variable {
	return firstCubeAt(f, tanagerOrtho+tanagerReflectance, tanagerOrtho+tanagerRadiance, tanagerBasic+tanagerReflectance, tanagerBasic+tanagerRadiance)
}

func readTanager(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	v := cubes[0]
	isOrtho := strings.HasPrefix(v.Path, tanagerOrtho)
	geometry := "basic"
	if isOrtho {
		geometry = "ortho"
	}
	quantity := "radiance"
	if strings.HasSuffix(v.Path, tanagerReflectance) {
		quantity = "reflectance"
	}
	c, err := in.readCube("Tanager "+geometry+" "+quantity, v, bandsFirst)
	if err != nil {
		return nil, err
	}
	c.keys[sensorKey] = "Tanager"
	strip := cmp.Or(hdf.Text(in.Groups[path.Dir(hdf.Group(v))], "strip_id"), hdf.Text(in.Root(), "strip_id"))
	c.keys[timeKey] = cmp.Or(timeInName(strip), timeInName(in.name))
	d := c.detectors[0]
	d.assumeNanometres()
	d.assumeUsualFill()
	if !isOrtho {
		return c, c.findSwath(in) // its Planet_Ortho_Framing is a grid to warp to, not the cube's
	}
	c.grid.Placement, err = tanagerGrid(in.File, d)
	return c, err
}

// tanagerGrid reads the outer corners from HDF-EOS's description of the grid.
func tanagerGrid(f *hdf.File, d *detector) (p gdal.Placement, err error) {
	structure, err := f.Text("/HDFEOS INFORMATION/StructMetadata.0")
	if err != nil {
		return p, err
	}
	left, top := pointIn(structure, "UpperLeftPointMtrs")
	right, bottom := pointIn(structure, "LowerRightMtrs")
	if left == nil || top == nil || right == nil || bottom == nil {
		return p, lacks("the corners of its grid")
	}
	code, _ := hdf.Number(f.Groups[tanagerOrtho], "epsg_code")
	p.CRS = gdal.EPSG(int(code))
	if p.CRS == "" {
		return p, lacks("a known epsg_code")
	}
	width := (*right - *left) / float64(d.variable.Dims[d.axes.Column])
	height := (*bottom - *top) / float64(d.variable.Dims[d.axes.Row])
	p.Transform = &[6]float64{*left, width, 0, *top, 0, height}
	return p, nil
}

// pointIn reads KEY=(x,y).
func pointIn(structure, key string) (x, y *float64) {
	match := regexp.MustCompile(key + `\s*=\s*\(([^,()]+),([^,()]+)\)`).FindStringSubmatch(structure)
	if match == nil {
		return nil, nil
	}
	return metadata.ParseNumber(match[1]), metadata.ParseNumber(match[2])
}
