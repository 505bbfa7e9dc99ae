package writer

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/metadata"
)

// texts takes names and values in turn, and leaves out the empty values.
func texts(pairs ...string) gdal.Attributes {
	attributes := gdal.Attributes{}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			attributes[pair[0]] = gdal.Attribute{Text: strings.ToValidUTF8(text.Readable(pair[1]), "\ufffd")}
		}
	}
	return attributes
}

var (
	notInAttributeName = regexp.MustCompile(`[^\w.@+-]`)
	// The library keeps these names for itself, or GDAL has set them.
	reservedAttribute = regexp.MustCompile(`^([^A-Za-z0-9]|$|(Conventions|GDAL|CLASS|NAME|DIMENSION_LIST|REFERENCE_LIST)$)`)
)

const longestAttributeName = 200

// fileAttributes hold what CF has no place for.
func fileAttributes(m *metadata.Metadata, rows, columns int) gdal.Attributes {
	var pairs []string
	for key, value := range m.FlatTags(rows, columns) {
		name := notInAttributeName.ReplaceAllString(text.Cut(key, longestAttributeName), "_")
		if !reservedAttribute.MatchString(name) {
			pairs = append(pairs, name, value)
		}
	}
	return texts(pairs...)
}

func addVector(f *gdal.NewArrays, name, axis string, t raw.Type, values []float64, attributes gdal.Attributes) {
	f.AddArray(name, []string{axis}, t, nil)
	if slices.ContainsFunc(values, math.IsNaN) {
		f.SetFill(name, nanFill)
	}
	f.Describe(name, attributes)
	f.WriteBox(name, []int{0}, []int{len(values)}, raw.Float64, buffer.Bytes(values))
}

// ofEach has NaN for a band that lacks the value. It is nil if all do.
func ofEach(bands []metadata.Band, value func(b metadata.Band) *float64) []float64 {
	if !slices.ContainsFunc(bands, func(b metadata.Band) bool { return value(b) != nil }) {
		return nil
	}
	values := slices.Repeat([]float64{math.NaN()}, len(bands))
	for i, b := range bands {
		if given := value(b); given != nil {
			values[i] = *given
		}
	}
	return values
}

// addBandAxis names the axis after the wavelengths if they rise or fall throughout, as CF asks of a coordinate.
// It returns the axis, and the other variables along it.
func addBandAxis(f *gdal.NewArrays, bands []metadata.Band) (axis string, coordinates []string) {
	centres := ofEach(bands, func(b metadata.Band) *float64 { return b.Wavelength })
	units := bands[max(0, slices.IndexFunc(bands, func(b metadata.Band) bool { return b.Units != "" }))].Units
	centreName := "wavelength"
	if spectral.IsWavenumber(units) {
		centreName = "wavenumber"
	}
	axis = "band"
	if centres != nil && isMonotonic(centres) {
		axis = centreName
	}
	f.AddDimension(axis, len(bands))
	add := func(name string, t raw.Type, values []float64, attributes gdal.Attributes) {
		if values == nil {
			return
		}
		addVector(f, name, axis, t, values, attributes)
		if name != axis {
			coordinates = append(coordinates, name)
		}
	}
	centreAttributes := texts("long_name", centreName+" of the band's centre", "units", spectral.Symbol(units))
	if _, isLength := spectral.NanometresIn(units); isLength {
		centreAttributes["standard_name"] = gdal.Attribute{Text: "radiation_wavelength"}
	}
	add(centreName, raw.Float64, centres, centreAttributes)
	widths := ofEach(bands, func(b metadata.Band) *float64 { return b.FWHM })
	add("fwhm", raw.Float64, widths, texts("long_name", "full width at half maximum", "units", spectral.Symbol(units)))
	add("good_wavelengths", raw.Byte, goodBands(bands), texts("long_name", "1 for a good band, 0 for a bad one"))
	add(metadata.BandNumbers, raw.Int32, counting(len(bands)), texts("long_name", "place in the lists among the file's attributes, from 1"))
	return axis, coordinates
}

func counting(count int) []float64 { return centres(1-pixelCentre, 1, count) }

func isMonotonic(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !((values[i]-values[i-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return true
}

// goodBands is nil without a bad band list.
func goodBands(bands []metadata.Band) []float64 {
	if !slices.ContainsFunc(bands, func(b metadata.Band) bool { return b.Good != nil }) {
		return nil
	}
	good := make([]float64, len(bands))
	for i, b := range bands {
		if !b.IsBad() {
			good[i] = 1
		}
	}
	return good
}

const unevenScalingNote = "CF has one scale for a whole variable, and these bands differ, so xarray shows the stored numbers; " +
	"the values are cube * band_scale + band_offset"

// addScaling returns the variables that it needed, because the bands differ.
func addScaling(f *gdal.NewArrays, bands []metadata.Band, axis string) (coordinates []string) {
	first := bands[0]
	if !metadata.ShareScaling(bands) {
		scales := ofEach(bands, func(b metadata.Band) *float64 { return &b.Scale })
		offsets := ofEach(bands, func(b metadata.Band) *float64 { return &b.Offset })
		addVector(f, "band_scale", axis, raw.Float64, scales, texts("long_name", "factor of the stored numbers"))
		addVector(f, "band_offset", axis, raw.Float64, offsets, texts("long_name", "added after the factor"))
		return []string{"band_scale", "band_offset"}
	}
	attributes := texts("units", first.ValueUnit)
	if first.Scale != 1 || first.Offset != 0 {
		attributes["scale_factor"] = gdal.Attribute{Numbers: []float64{first.Scale}}
		attributes["add_offset"] = gdal.Attribute{Numbers: []float64{first.Offset}}
	}
	f.Describe(cubeVariable, attributes)
	return nil
}
