package reader

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/metadata"
)

// detector is one variable of a cube.
type detector struct {
	variable *gdal.Variable
	axes     hdf.Axes
	// bands are in the order of the file.
	bands []metadata.Band
	// unused bands are left out. The others are shown by rising wavelength, unless it keepsOrder.
	unused     []int
	keepsOrder bool
	// flags, if not nil, has a value for each sample.
	flags *gdal.Variable
	// centres, if not nil, has those of each band's single detectors, or nil.
	centres [][]float32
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
		d.bands[i].Units = spectral.Standard(s.Wavelengths.Units)
	}
	toWavelengthUnits := unitRatio(s.Widths.Units, s.Wavelengths.Units)
	for i, width := range s.Widths.Values {
		if !math.IsNaN(width) {
			d.bands[i].FWHM = new(width * toWavelengthUnits)
		}
	}
	return nil
}

// unitRatio is 1 unless both units are known.
func unitRatio(from, to string) float64 {
	fromSize, fromKnown := spectral.NanometresIn(from)
	toSize, toKnown := spectral.NanometresIn(to)
	if !fromKnown || !toKnown {
		return 1
	}
	return fromSize / toSize
}

// assumeNanometres is for a product whose specification says so.
func (d *detector) assumeNanometres() {
	for i, b := range d.bands {
		if b.Wavelength != nil && b.Units == "" {
			d.bands[i].Units = spectral.Nanometres
		}
	}
}

// takeScaling gives the bands the variable's own scale and offset.
func (d *detector) takeScaling() error {
	s := hdf.ScalingOf(d.variable)
	for _, stated := range [][]float64{s.Scales, s.Offsets} {
		if len(stated) != 1 && len(stated) != len(d.bands) {
			return lacks("one scale and offset for each band of " + hdf.Label(d.variable))
		}
	}
	for i := range d.bands {
		d.bands[i].Scale = s.Scales[i%len(s.Scales)]
		d.bands[i].Offset = s.Offsets[i%len(s.Offsets)]
	}
	return nil
}

// setScaling gives every band the value sample*scale + offset.
func (d *detector) setScaling(scale, offset float64) {
	for i := range d.bands {
		d.bands[i].Scale = scale
		d.bands[i].Offset = offset
	}
}

// assumeUsualFill is for a product whose specification gives that fill, which a file may not declare.
func (d *detector) assumeUsualFill() {
	fill := float64(usualFill)
	for i, b := range d.bands {
		d.bands[i].NoData = cmp.Or(b.NoData, &fill)
	}
}

// shown lists the bands of the file in the order of the cube.
func (d *detector) shown() []int {
	order := slices.DeleteFunc(bandlist.Indices(len(d.bands)), func(band int) bool { return slices.Contains(d.unused, band) })
	lacksWavelength := func(band int) bool { return d.bands[band].Wavelength == nil }
	if !d.keepsOrder && !slices.ContainsFunc(order, lacksWavelength) {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(*d.bands[a].Wavelength, *d.bands[b].Wavelength) })
	}
	return order
}
