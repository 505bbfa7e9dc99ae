package hsiclean

import (
	"context"
	"slices"

	"hsiclean/gdalio"
	"hsiclean/internal/scene"
)

// Info describes a raster.
type Info struct {
	Format  string `json:"format"`
	Columns int    `json:"columns"`
	Rows    int    `json:"rows"`
	Bands   int    `json:"bands"`
	Type    string `json:"type"`

	CRS string `json:"crs"` // a short name
	WKT string `json:"wkt"`
	// Transform is GDAL's affine transform, or nil.
	Transform     []float64 `json:"transform"`
	ControlPoints int       `json:"control_points"`
	HasRPC        bool      `json:"has_rpc"`
	// HasGeolocation is set for a swath that has a latitude and longitude for each pixel.
	HasGeolocation bool `json:"has_geolocation"`
	// NoData is text, because JSON has no NaN. It is empty for none.
	NoData string `json:"nodata"`
	// Fill lists what Denoise would take for undeclared fill.
	Fill []Fill `json:"fill,omitempty"`

	// Wavelengths and FWHM are in WavelengthUnits, or nil. A band that has none has 0.
	Wavelengths     []float64 `json:"wavelengths"`
	FWHM            []float64 `json:"fwhm"`
	WavelengthUnits string    `json:"wavelength_units"`
	BandNames       []string  `json:"band_names"`
	Scales          []float64 `json:"scales"`
	Offsets         []float64 `json:"offsets"`
	// Skipped lists the bands that Denoise would pass through.
	Skipped []SkippedBand `json:"skipped"`
	// RGB holds the numbers of three bands that make a good picture.
	RGB [3]int `json:"rgb"`

	// Keys are the other header keys or dataset tags.
	Keys map[string]string `json:"keys"`
	// Notes say what is wrong with the file or missing from it, and what was guessed.
	Notes []string `json:"notes"`
}

// Inspect describes a raster. It reads the samples too, to find fill and the bands that would pass through.
func Inspect(ctx context.Context, name string, o gdalio.OpenOptions) (*Info, error) {
	lenient := o
	lenient.AssumeSpectra = true // a wrong byte order is then a note
	s, err := gdalio.Open(name, lenient)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	budget := DefaultMemory()
	reading, _ := s.Memory()
	needed := reading + scene.ProcessMemory
	if needed > budget {
		return nil, &MemoryError{File: name, Budget: budget, Needed: needed, remedy: "describe fewer --bands, or a smaller --window"}
	}
	if err := s.Prepare(ctx, "", gdalio.Resources{Memory: budget - scene.ProcessMemory}); err != nil {
		return nil, err
	}
	held, err := findContents(ctx, s, o, 0)
	if err != nil {
		return nil, err
	}
	info := &Info{Format: s.Format(), Type: s.Type(), Skipped: skippedBands(held.skips), Fill: held.fills, Keys: s.Keys()}
	info.Notes = append([]string{}, slices.Concat(s.Notes(), held.notes)...)
	info.Bands, info.Rows, info.Columns = s.Size()
	info.WKT, info.CRS = s.CRS()
	info.Transform, info.ControlPoints, info.HasRPC = s.Placement()
	info.HasGeolocation = s.HasGeolocation()
	info.NoData = s.NoData()
	info.RGB = colourNumbers(s, held.skips)
	set := func(list *[]float64, band int, value *float64) {
		if value != nil {
			if *list == nil {
				*list = make([]float64, info.Bands)
			}
			(*list)[band] = *value
		}
	}
	for i, band := range s.Bands() {
		set(&info.Wavelengths, i, band.Wavelength)
		set(&info.FWHM, i, band.FWHM)
		info.BandNames = append(info.BandNames, band.Name)
		info.Scales = append(info.Scales, band.Scale)
		info.Offsets = append(info.Offsets, band.Offset)
		if band.Wavelength != nil {
			info.WavelengthUnits = band.Units
		}
	}
	if info.Wavelengths == nil {
		info.Notes = append(info.Notes, "no wavelengths are given; denoising needs none, and --wavelengths attaches a table")
	}
	if info.Transform == nil && info.ControlPoints == 0 && !info.HasRPC && !info.HasGeolocation {
		info.Notes = append(info.Notes, "there is no georeferencing")
	}
	return info, nil
}
