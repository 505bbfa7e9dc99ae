package reader

import (
	"math"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
)

// prismaSensor is ASI's PRISMA, at L1, L2B, L2C or L2D. It takes the co-registered cubes of both detectors.
var prismaSensor = hdfSensor{cubes: prismaCubes, read: readPRISMA}

var prismaLevels = []string{"L1", "L2B", "L2C", "L2D"}

const (
	prismaPixelMetres = 30
	// prismaLowConfidence is the one flag of L1 whose sample is still a measurement.
	prismaLowConfidence = 3
	// prismaNegative is that of L2: a dark sample, which the atmospheric correction took below zero.
	prismaNegative = 2
)

func prismaSwath(level string) string { return "/HDFEOS/SWATHS/PRS_" + level + "_HCO/" }

func prismaCubes(f *hdf.File) []*gdal.Variable {
	for _, level := range prismaLevels {
		fields := prismaSwath(level) + "Data Fields/"
		cubes := cubesAt(f, fields+"VNIR_Cube", fields+"SWIR_Cube")
		if len(cubes) > 0 {
			return cubes
		}
	}
	return nil
}

func readPRISMA(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error) {
	isOurs := func(level string) bool { return strings.HasPrefix(cubes[0].Path, prismaSwath(level)) }
	level := prismaLevels[slices.IndexFunc(prismaLevels, isOurs)]
	c := newHDFCube("PRISMA "+level, in.Root())
	c.keys[sensorKey] = "PRISMA"
	c.keys[timeKey] = hdf.Text(in.Root(), "Product_StartTime")
	c.zeroIsFill = true
	var measured byte = prismaNegative
	if level == "L1" {
		measured = prismaLowConfidence
	}
	c.isDefect = func(flag byte) bool { return flag != 0 && flag != measured }
	for _, v := range cubes {
		if err := addPRISMADetector(c, in, v, level); err != nil {
			return nil, err
		}
	}
	if len(prismaCubes(in.File)) == 1 {
		c.note("it holds the cube of only one detector")
	}
	switch level {
	case "L1":
		return c, locatePRISMAL1(c, in)
	case "L2D":
		return c, placePRISMA(c, in.Root())
	}
	fields := prismaSwath(level) + "Geolocation Fields/"
	var err error
	c.swath, err = c.detectors[0].readSwath(in, in.At(fields+"Latitude"), in.At(fields+"Longitude"))
	return c, err
}

// prismaDetector is VNIR or SWIR.
func prismaDetector(cube *gdal.Variable) string { return strings.TrimSuffix(hdf.Name(cube), "_Cube") }

func addPRISMADetector(c *hdfCube, in hdfInput, v *gdal.Variable, level string) error {
	name := prismaDetector(v)
	d, err := c.addDetector(in, v, bandsBetween)
	if err != nil {
		return err
	}
	wavelengths := hdf.Numbers(in.Root(), "List_Cw_"+name)
	if wavelengths == nil {
		return lacks("the wavelengths of " + name)
	}
	spectra := hdf.Spectra{Wavelengths: hdf.Vector{Values: wavelengths}, Widths: hdf.Vector{Values: hdf.Numbers(in.Root(), "List_Fwhm_"+name)}}
	if err := d.describe(spectra); err != nil {
		return err
	}
	d.assumeNanometres()
	for band, wavelength := range wavelengths {
		if wavelength == 0 {
			d.unused = append(d.unused, band)
		}
	}
	if len(d.unused) > 0 {
		c.note("left out the unused bands of %s: %d of %d", name, len(d.unused), len(d.bands))
	}
	if level == "L1" {
		c.useFlags(d, in.At(hdf.Group(v)+"/"+name+"_PIXEL_SAT_ERR_MATRIX"))
		readPRISMACentres(c, in, d)
		return scalePRISMAL1(c, d, in.Root())
	}
	c.useFlags(d, in.At(hdf.Group(v)+"/"+name+"_PIXEL_L2_ERR_MATRIX"))
	lowest, hasLowest := hdf.Number(in.Root(), "L2Scale"+name+"Min")
	highest, hasHighest := hdf.Number(in.Root(), "L2Scale"+name+"Max")
	if !hasLowest || !hasHighest {
		return lacks("the scale of " + name)
	}
	d.setScaling((highest-lowest)/math.MaxUint16, lowest)
	return nil
}

func scalePRISMAL1(c *hdfCube, d *detector, root gdal.Attributes) error {
	name := prismaDetector(d.variable)
	divisor, _ := hdf.Number(root, "ScaleFactor_"+name)
	if divisor == 0 {
		return lacks("the scale of " + name)
	}
	offset, _ := hdf.Number(root, "Offset_"+name)
	if offset != 0 {
		c.note("took the offset %g of %s as one to add; some programs subtract it", offset, name)
	}
	d.setScaling(1/divisor, offset)
	for i := range d.bands {
		d.bands[i].ValueUnit = radianceUnit
	}
	return nil
}

// locatePRISMAL1 takes the first detector's positions. If the second's differ, the two are not co-registered.
func locatePRISMAL1(c *hdfCube, in hdfInput) error {
	fields := prismaSwath("L1") + "Geolocation Fields/"
	for _, d := range c.detectors {
		name := prismaDetector(d.variable)
		swath, err := d.readSwath(in, in.At(fields+"Latitude_"+name), in.At(fields+"Longitude_"+name))
		switch {
		case err != nil:
			return err
		case c.swath == nil:
			c.swath = swath
		case swath != nil && !c.swath.Matches(swath):
			separatePRISMA(c)
		}
	}
	return nil
}

func separatePRISMA(c *hdfCube) {
	for _, d := range c.detectors {
		setDetector(d.bands, prismaDetector(d.variable))
	}
	c.note(notRegistered)
}

// placePRISMA lets the size of the image tell whether the stated corners are centres of pixels, or their edges.
func placePRISMA(c *hdfCube, root gdal.Attributes) error {
	stated := map[string]float64{}
	for _, name := range []string{"ULcorner_easting", "ULcorner_northing", "LRcorner_easting", "LRcorner_northing"} {
		value, found := hdf.Number(root, "Product_"+name)
		if !found {
			return lacks("Product_" + name)
		}
		stated[name] = value
	}
	code, _ := hdf.Number(root, "Epsg_Code")
	c.grid.CRS = gdal.EPSG(int(code))
	if c.grid.CRS == "" {
		return lacks("a known Epsg_Code")
	}
	d := c.detectors[0]
	left := stated["ULcorner_easting"]
	top := stated["ULcorner_northing"]
	spareColumns := float64(d.variable.Dims[d.axes.Column]) - math.Round((stated["LRcorner_easting"]-left)/prismaPixelMetres)
	spareRows := float64(d.variable.Dims[d.axes.Row]) - math.Round((top-stated["LRcorner_northing"])/prismaPixelMetres)
	if spareColumns != spareRows || (spareRows != 0 && spareRows != 1) {
		return lacks("corners that fit its size in pixels of 30 m")
	}
	margin := spareRows * prismaPixelMetres / 2
	c.grid.Transform = &[6]float64{left - margin, prismaPixelMetres, 0, top + margin, 0, -prismaPixelMetres}
	return nil
}
