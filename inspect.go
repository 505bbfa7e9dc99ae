package hsiclean

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"hsiclean/gdalio"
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
	// NoData is text, because JSON has no NaN. It is empty for none.
	NoData string `json:"nodata"`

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

// Inspect describes a raster. It reads the samples too, to find the empty and constant bands.
func Inspect(ctx context.Context, name string, o gdalio.OpenOptions) (*Info, error) {
	s, err := gdalio.Open(name, o)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	budget := DefaultMemory()
	if needed, _ := s.Memory(); needed+processMemory > budget {
		return nil, &MemoryError{name, budget, needed + processMemory}
	}
	if err := s.Prepare(ctx, "", gdalio.Resources{Memory: budget - processMemory}); err != nil {
		return nil, err
	}
	info := &Info{Format: s.Format(), Type: s.Type(), Skipped: skippedBands(s), Keys: s.Keys(), Notes: append([]string{}, s.Notes()...)}
	info.Bands, info.Rows, info.Columns = s.Size()
	info.WKT, info.CRS = s.CRS()
	info.Transform, info.ControlPoints, info.HasRPC = s.Placement()
	info.RGB = colourNumbers(s)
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
		info.BandNames, info.Scales, info.Offsets = append(info.BandNames, band.Name), append(info.Scales, band.Scale), append(info.Offsets, band.Offset)
		if band.Wavelength != nil {
			info.WavelengthUnits = band.Units
		}
		if band.NoData != nil {
			info.NoData = strconv.FormatFloat(*band.NoData, 'g', -1, 64)
		}
	}
	if info.Wavelengths == nil {
		info.Notes = append(info.Notes, "no wavelengths are given; denoising needs none, and --wavelengths attaches a table")
	}
	if info.Transform == nil && info.ControlPoints == 0 && !info.HasRPC {
		info.Notes = append(info.Notes, "there is no georeferencing")
	}
	return info, nil
}

func colourNumbers(s *gdalio.Source) [3]int {
	rgb := colourBands(s)
	return [3]int{rgb[0] + 1, rgb[1] + 1, rgb[2] + 1}
}

// colourBands picks red, green and blue among the bands that are not skipped: true colour where the
// wavelengths allow it, and otherwise three bands spread over the range.
func colourBands(s *gdalio.Source) (rgb [3]int) {
	var usable []int
	bands := s.Bands()
	for band, skip := range s.Skips() {
		if skip == "" {
			usable = append(usable, band)
		}
	}
	if usable == nil {
		return rgb
	}
	for i, wanted := range []float64{640, 550, 460} {
		distance := func(band int) float64 {
			nm, _ := bands[band].Nanometres()
			return math.Abs(nm - wanted)
		}
		if rgb[i] = slices.MinFunc(usable, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) }); distance(rgb[i]) > 130 || (i > 0 && rgb[i] == rgb[0]) {
			return [3]int{usable[len(usable)*3/4], usable[len(usable)*2/5], usable[len(usable)/8]}
		}
	}
	return rgb
}
