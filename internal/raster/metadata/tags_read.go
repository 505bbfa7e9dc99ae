package metadata

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/spectral"
)

const (
	// GDAL spells header keys with underscores. This tag lists the keys that had underscores of their own.
	verbatimTag = "verbatim_header_keys"
	unitsTag    = "wavelength_units"

	// GDAL's own place for a band's wavelength and width, in micrometres.
	imageryDomain     = "IMAGERY"
	imageryWavelength = "CENTRAL_WAVELENGTH_UM"
	imageryFWHM       = "FWHM_UM"
)

// FromDataset reads the metadata of a GDAL dataset.
func FromDataset(d *gdal.Dataset) Metadata {
	count, _, _ := d.Size()
	m := New(count)
	m.fromHeader = false
	m.Placement = placementOf(d)

	// Some programs keep a whole header in the ENVI domain. Band tags, read next, win over it.
	header := map[string]string{}
	for name, value := range d.Tags("ENVI") {
		header[envi.Key(asHeaderKey(name))] = value
	}
	delete(header, noDataKey)
	m.readKeys(header)
	for name, value := range d.Tags("") {
		if !repeatsBandName(name) && name != unitsTag {
			m.Keys[name] = value
		}
	}
	tags := d.Tags("")
	namesEach := tags[fmt.Sprint("Band_", count)] != "" && tags[fmt.Sprint("Band_", count+1)] == ""
	for i := range m.Bands {
		b := &m.Bands[i]
		b.Units = cmp.Or(b.Units, tags[unitsTag])
		if namesEach {
			b.Name = cmp.Or(b.Name, tags[fmt.Sprint("Band_", i+1)])
		}
		b.readTags(d.Band(i))
	}
	m.readDomains(d)
	m.readPointsTags()
	return m
}

// repeatsBandName reports the tags Band_1 and so on, in which GDAL repeats ENVI's band names.
func repeatsBandName(tag string) bool {
	_, err := strconv.Atoi(strings.TrimPrefix(tag, "Band_"))
	return err == nil
}

// readPointsTags takes control points out of the keys. GeoTIFF holds a transform or control points,
// so where there are both the points go in tags.
func (m *Metadata) readPointsTags() {
	values := map[string]string{}
	for _, key := range pointsKeys {
		values[key] = m.Keys[m.spelled(key)]
		delete(m.Keys, m.spelled(key))
	}
	if len(m.Placement.Points) > 0 {
		return
	}
	points, crs := pointsFromKeys(values)
	if points != nil {
		m.Placement.Points = points
		m.Placement.PointsCRS = crs
	}
}

func (b *Band) readTags(band gdal.Band) {
	p := band.Properties()
	b.NoData = p.NoData
	b.NoDataRest = p.NoDataRest
	b.ValueUnit = p.Unit
	b.Alpha = band.IsAlpha()
	if p.Scale != 1 || p.Offset != 0 {
		b.Scale = p.Scale
		b.Offset = p.Offset
	}
	if p.Name != "" {
		b.Name = p.Name
	}
	b.Name = withoutRepeatedWavelength(b.Name)
	b.readDefaultDomain(band.Tags(""))
	b.readImageryDomain(band.Tags(imageryDomain))
	b.readBand(band)
}

func isUnitsTag(name string) bool {
	return strings.EqualFold(name, unitsTag) || strings.EqualFold(name, "wavelength_unit")
}

func (b *Band) readDefaultDomain(tags map[string]string) {
	b.tags = map[string]string{}
	for name, value := range tags {
		if isUnitsTag(name) {
			b.convertTo(value)
		}
	}
	for name, value := range tags {
		key := strings.ToLower(name)
		field := slices.IndexFunc(spectralFields, func(f bandField) bool { return f.key == key })
		switch {
		case isUnitsTag(name):
		case field >= 0 && spectralFields[field].set(b, value):
		case !strings.HasPrefix(key, "statistics_"): // those describe the old pixels
			b.tags[name] = value
		}
	}
}

// readImageryDomain fills in only what the band lacks.
func (b *Band) readImageryDomain(tags map[string]string) {
	wavelength := parseFinite(tags[imageryWavelength])
	if b.Wavelength == nil && wavelength != nil {
		b.convertTo(spectral.Micrometres)
		b.Wavelength = wavelength
	}
	fwhm := parseFinite(tags[imageryFWHM])
	factor, known := spectral.NanometresIn(b.Units)
	if b.FWHM == nil && fwhm != nil && known {
		*fwhm *= nanometresInMicrometre / factor
		b.FWHM = fwhm
	}
}

// wavelengthSuffix is what GDAL appends to the names of ENVI bands. Its groups are the name and the number.
var wavelengthSuffix = regexp.MustCompile(`^(.*?) ?\(([\d.eE+-]+)( \w+)?\)$`)

// withoutRepeatedWavelength mends a name that a trip through gdal_translate gave its wavelength twice.
func withoutRepeatedWavelength(name string) string {
	outer := wavelengthSuffix.FindStringSubmatch(name)
	if outer == nil {
		return name
	}
	inner := wavelengthSuffix.FindStringSubmatch(outer[1])
	if inner == nil || inner[2] != outer[2] {
		return name
	}
	return outer[1]
}
