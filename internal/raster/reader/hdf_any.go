package reader

import (
	"fmt"
	"math"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/metadata"
)

// readAnyCube reads a cube of no known product, by the CF conventions.
func readAnyCube(in hdfInput, v *gdal.Variable) (*hdfCube, error) {
	c, err := in.readCube(in.Format, v, "")
	if err != nil {
		return nil, err
	}
	d := c.detectors[0]
	d.keepsOrder = true
	if in.axes == "" && !in.IsBandAxis(v, d.axes.Band) {
		c.note("took %q for the bands, as the other axes are the rows and columns", text.Excerpt(v.DimNames[d.axes.Band][1:]))
	}
	if hdf.Numbers(v.Attributes, "flag_values", "flag_masks") != nil {
		c.passThrough()
	}
	return c, c.locate(in)
}

// readCube starts a cube of one detector. `specified` is the order of the axes, if the product has one.
func (in hdfInput) readCube(format string, v *gdal.Variable, specified string) (*hdfCube, error) {
	c := newHDFCube(format, in.Root())
	axes, err := in.axesOf(v, specified)
	if err != nil {
		return nil, err
	}
	d, err := c.addDetector(v, axes)
	if err != nil {
		return nil, err
	}
	spectra, err := in.Spectra(v, axes)
	if err != nil {
		return nil, err
	}
	return c, d.describe(spectra)
}

// describe gives the bands what is known of them. A wavelength that is fill marks its band bad.
func (d *detector) describe(s hdf.Spectra) error {
	for _, values := range [][]float64{s.Wavelengths.Values, s.Widths.Values, s.Good.Values} {
		if values != nil && len(values) != len(d.bands) {
			return fmt.Errorf("%s has %d bands, but %d are described; the layout is unknown or damaged, so download it again",
				hdf.Label(d.variable), len(d.bands), len(values))
		}
	}
	for i, good := range s.Good.Values {
		d.bands[i].Good = new(good != 0)
	}
	for i, wavelength := range s.Wavelengths.Values {
		if math.IsNaN(wavelength) {
			d.bands[i].Good = new(false)
			continue
		}
		d.bands[i].Wavelength = &wavelength
		d.bands[i].Units = spelledForENVI(s.Wavelengths.Units)
	}
	toWavelengthUnits := unitRatio(s.Widths.Units, s.Wavelengths.Units)
	for i, width := range s.Widths.Values {
		if !math.IsNaN(width) {
			d.bands[i].FWHM = new(width * toWavelengthUnits)
		}
	}
	return nil
}

func spelledForENVI(units string) string {
	size, _ := metadata.NanometresIn(units)
	for _, name := range []string{metadata.Nanometres, metadata.Micrometres} {
		own, _ := metadata.NanometresIn(name)
		if size == own {
			return name
		}
	}
	return units
}

// unitRatio is 1 unless both units are known.
func unitRatio(from, to string) float64 {
	fromSize, fromKnown := metadata.NanometresIn(from)
	toSize, toKnown := metadata.NanometresIn(to)
	if !fromKnown || !toKnown {
		return 1
	}
	return fromSize / toSize
}

// assumeNanometres is for a product whose specification says so.
func (d *detector) assumeNanometres() {
	for i, b := range d.bands {
		if b.Wavelength != nil && b.Units == "" {
			d.bands[i].Units = metadata.Nanometres
		}
	}
}

// locate gives the cube its CF map grid, or else its latitudes and longitudes.
func (c *hdfCube) locate(in hdfInput) (err error) {
	d := c.detectors[0]
	c.grid, err = in.Grid(d.variable, d.axes.Row, d.axes.Column)
	if err != nil || c.grid.Transform != nil {
		return err
	}
	return c.findSwath(in)
}

func (c *hdfCube) findSwath(in hdfInput) (err error) {
	d := c.detectors[0]
	latitude, longitude := in.FindPositions(d.variable, d.axes)
	c.swath, err = d.readSwath(in, latitude, longitude)
	return err
}

// readSwath returns nil if either variable is nil, or does not give the position of any pixel.
func (d *detector) readSwath(in hdfInput, latitude, longitude *gdal.Variable) (*metadata.Swath, error) {
	var images [][]float64
	for _, v := range []*gdal.Variable{latitude, longitude} {
		if v == nil {
			return nil, nil
		}
		image, err := in.ReadImage(v, d.variable, d.axes)
		if image == nil || err != nil {
			return nil, err
		}
		images = append(images, image)
	}
	dims := d.variable.Dims
	return metadata.NewSwath(int(dims[d.axes.Row]), int(dims[d.axes.Column]), images[0], images[1]), nil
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
