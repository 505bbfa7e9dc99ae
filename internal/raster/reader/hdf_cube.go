package reader

import (
	"fmt"
	"slices"
	"strconv"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// hdfCube is what a sensor's reader finds in an HDF5 or netCDF file.
type hdfCube struct {
	format    string
	detectors []*detector
	grid      hdf.Grid
	swath     *metadata.Swath
	lookup    func() (*MapLookup, error)
	// isDefect reads the detectors' flags.
	isDefect func(flag byte) bool
	// packedFlags, if not nil, take their place. They are a bit for each sample, in the file named flagsFile.
	packedFlags *storage.Chunked
	flagsFile   string
	// centresName names the table of the detectors' centres.
	centresName string
	// zeroIsFill says that a pixel is missing where all its bands are zero.
	zeroIsFill bool
	// ignoresFills says that the user gives the nodata value.
	ignoresFills bool
	keys         map[string]string
	notes        []string
}

// newHDFCube keeps those of the file's own attributes that are text or one number.
func newHDFCube(format string, root gdal.Attributes) *hdfCube {
	c := &hdfCube{format: format, keys: map[string]string{timeKey: hdf.Text(root, "time_coverage_start")}}
	for name, a := range root {
		if name == "_NCProperties" { // only some versions of GDAL show it
			continue
		}
		c.keys[metadata.AttributePrefix+name] = a.Text
		if len(a.Numbers) == 1 {
			c.keys[metadata.AttributePrefix+name] = strconv.FormatFloat(a.Numbers[0], 'g', -1, 64)
		}
	}
	return c
}

func (c *hdfCube) note(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}

// addDetector takes the fill, scale and unit from the variable's attributes. `specified` is as for axesOf.
func (c *hdfCube) addDetector(in hdfInput, v *gdal.Variable, specified string) (*detector, error) {
	axes, err := in.axesOf(v, specified)
	if err != nil {
		return nil, err
	}
	if err := raw.CheckSize(v.Dims[axes.Band], v.Dims[axes.Row], v.Dims[axes.Column]); err != nil {
		return nil, err
	}
	band := metadata.Band{ValueUnit: hdf.Text(v.Attributes, "units", "unit")}
	fills := hdf.Fills(v)
	if len(fills) > 0 {
		band.NoData = &fills[0].Value
		band.NoDataRest = fills[0].Rest
	}
	d := &detector{variable: v, axes: axes, bands: slices.Repeat([]metadata.Band{band}, int(v.Dims[axes.Band]))}
	c.detectors = append(c.detectors, d)
	return d, d.takeScaling()
}

// useFlags takes nil for flags that the file lacks.
func (c *hdfCube) useFlags(d *detector, flags *gdal.Variable) {
	switch {
	case flags == nil:
	case flags.Type == "" || !slices.Equal(flags.Dims, d.variable.Dims):
		c.note("%s does not have a flag for each sample, so it is ignored", hdf.Describe(flags))
	default:
		asBytes := *flags
		asBytes.Type = raw.Byte
		d.flags = &asBytes
	}
}

// passThrough marks every band bad, so that none is denoised.
func (c *hdfCube) passThrough() {
	for _, d := range c.detectors {
		d.keepsOrder = true
		for i := range d.bands {
			d.bands[i].Good = new(false)
		}
	}
	c.note("it holds masks, uncertainties or geometry, not spectra, so its bands pass through unchanged")
}

func (c *hdfCube) part(file *hdf.File, d *detector, v *gdal.Variable, fills []hdf.Fill) storage.Part {
	pixels := &storage.Chunked{File: file, Variable: v, Axes: d.axes, TurnRows: c.grid.TurnRows, TurnColumns: c.grid.TurnColumns}
	pixels.MergeFills(fills)
	return storage.Part{Pixels: pixels, Layout: pixels.Layout(), Bands: d.shown()}
}

// fillsToMerge returns the fill values of a variable that has several, as an output can declare only one.
func (c *hdfCube) fillsToMerge(v *gdal.Variable) []hdf.Fill {
	fills := hdf.Fills(v)
	if len(fills) <= 1 || c.ignoresFills {
		return nil
	}
	c.note("%s has %d fill values; all are missing, and are written as %g", hdf.Label(v), len(fills), fills[0].Rounded())
	return fills
}

// raster joins the detectors.
func (c *hdfCube) raster(file *hdf.File, name string) (*Raster, error) {
	var parts, flags []storage.Part
	var bands []metadata.Band
	var centres [][]float32
	for _, d := range c.detectors {
		part := c.part(file, d, d.variable, c.fillsToMerge(d.variable))
		parts = append(parts, part)
		bands = append(bands, bandlist.Pick(d.bands, part.Bands)...)
		if d.centres == nil {
			d.centres = make([][]float32, len(d.bands))
		}
		centres = append(centres, bandlist.Pick(d.centres, part.Bands)...)
		if d.flags == nil {
			flags = append(flags, noFlags(part))
		} else {
			flags = append(flags, c.part(file, d, d.flags, nil))
		}
	}
	r, err := joinParts(c.format, parts, name)
	if err != nil {
		return nil, err
	}
	r.Bands = bands
	r.setCentres(c.centresName, centres)
	r.Flags = joinFlags(flags, c.isDefect)
	if c.packedFlags != nil {
		r.Flags = storage.PackedFlags(c.packedFlags, c.detectors[0].shown())
		r.Files = append(r.Files, c.flagsFile)
	}
	r.Placement = c.grid.Placement
	r.Swath = c.swath
	if c.swath != nil && c.swath.Zeros > 0 {
		c.note("%d pixels have latitude and longitude 0; guessed that their positions are missing", c.swath.Zeros)
	}
	r.ReadLookup = c.lookup
	r.Notes = slices.Concat(c.notes, c.grid.Notes)
	for key, value := range c.keys {
		if value != "" {
			r.Keys[key] = value
		}
	}
	numbers, _ := file.ReadVector(file.At("/" + metadata.BandNumbers)) // without them, a list of another length is told
	r.Notes = append(r.Notes, r.ReadFlatTags(r.Rows, r.Columns, numbers.Values)...)
	if c.zeroIsFill {
		r.SetFillRule()
	}
	return r, nil
}
