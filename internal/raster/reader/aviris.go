package reader

import (
	"cmp"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// avirisSensor is NASA's AVIRIS-3 or AVIRIS-NG in netCDF: L1B in the sensor's geometry, or L2A on a map.
var avirisSensor = hdfSensor{
	cubes:         avirisCubes,
	read:          readAVIRIS,
	isAncillary:   isAncillaryAVIRIS,
	ancillaryName: regexp.MustCompile(`(?i)^(AV\d|ang)\d{8}t\d{6}.*_(OBS|UNC|ATM|BANDMASK|MASK|LOC|GLT|IGM|QL)(_ORT)?(\.(nc|tif|hdr|img|bin))?$`),
}

const (
	avirisReflectance = "/reflectance/reflectance"
	avirisRadiance    = "/radiance/radiance"
	avirisLookup      = "/geolocation_lookup_table/"
	avirisGeometry    = "/observation_parameters"
	avirisUncertainty = "/uncertainty"
)

func avirisCubes(f *hdf.File) []*gdal.Variable {
	return firstCubeAt(f, avirisReflectance, avirisRadiance)
}

func isAncillaryAVIRIS(f *hdf.File) bool {
	_, hasGeometry := f.Groups[avirisGeometry]
	_, hasUncertainty := f.Groups[avirisUncertainty]
	return (hasGeometry || hasUncertainty) && len(avirisCubes(f)) == 0
}

func isAncillaryAVIRISCube(v *gdal.Variable) bool {
	return hdf.Group(v) == avirisGeometry || hdf.Group(v) == avirisUncertainty
}

// avirisModel goes by the start of the file's name, or else by its attributes.
func avirisModel(in hdfInput) string {
	stated := strings.ToUpper(hdf.Text(in.Root(), "instrument", "sensor"))
	name := strings.ToUpper(in.name)
	switch {
	case strings.HasPrefix(name, "AV3"), strings.Contains(stated, "AVIRIS-3"):
		return "AVIRIS-3"
	case strings.HasPrefix(name, "AV5"), strings.Contains(stated, "AVIRIS-5"):
		return "AVIRIS-5"
	case strings.HasPrefix(name, "ANG"), strings.Contains(stated, "AVIRIS-NG"):
		return "AVIRIS-NG"
	}
	return "AVIRIS"
}

func readAVIRIS(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	model := avirisModel(in)
	level := " L2A"
	if cubes[0].Path == avirisRadiance {
		level = " L1B"
	}
	c, err := in.readCube(model+level, cubes[0], bandsFirst)
	if err != nil {
		return nil, err
	}
	c.keys[sensorKey] = model
	c.keys[timeKey] = cmp.Or(c.keys[timeKey], timeInName(in.name))
	d := c.detectors[0]
	d.assumeNanometres()
	d.assumeUsualFill()
	return c, locateAVIRIS(c, in)
}

func locateAVIRIS(c *hdfCube, in hdfInput) error {
	d := c.detectors[0]
	rows := in.At(avirisLookup + "line")
	columns := in.At(avirisLookup + "sample")
	switch {
	case path.Base(d.variable.DimNames[d.axes.Column]) == "easting":
		return c.locate(in)
	case rows != nil && columns != nil: // the grid mapping is the table's, not the cube's
		c.lookup = func() (*MapLookup, error) { return readAVIRISLookup(in.File, d, rows, columns) }
	case d.variable.Path == avirisReflectance:
		return c.locate(in)
	}
	return c.findSwath(in)
}

func readAVIRISLookup(f *hdf.File, d *detector, rows, columns *gdal.Variable) (*MapLookup, error) {
	if len(rows.Dims) != 2 {
		return nil, errors.New("its lookup table is not an image; download it again, or leave out --ortho")
	}
	grid, err := f.Grid(rows, 0, 1)
	if err != nil {
		return nil, err
	}
	table, err := readLookup(f, d, rows, columns, grid.Placement)
	if err != nil {
		return nil, err
	}
	if grid.TurnRows {
		slices.Reverse(table.Cells)
	}
	// Reversing all the cells has turned the columns too.
	if grid.TurnRows != grid.TurnColumns {
		for line := range slices.Chunk(table.Cells, table.Columns) {
			slices.Reverse(line)
		}
	}
	return table, nil
}
