package gdalio

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

// GDAL spells header keys with underscores. This tag lists the keys that had underscores of their own.
const verbatimTag = "verbatim_header_keys"

// wavelengthSuffix is what GDAL appends to the names of ENVI bands.
var wavelengthSuffix = regexp.MustCompile(`^(.*?) ?\(([\d.eE+-]+)( \w+)?\)$`)

// readTags reads the metadata of a GDAL dataset.
func readTags(d *gdal.Dataset) metadata {
	count, _, _ := d.Size()
	m := newMetadata(count)
	m.fromHeader, m.placement = false, d.Placement()

	// Some programs keep a whole header in the ENVI domain. Band tags, read next, win over it.
	header := map[string]string{}
	for name, value := range d.Tags("ENVI") {
		header[envi.Key(strings.ReplaceAll(name, "_", " "))] = value
	}
	delete(header, "data ignore value")
	m.readKeys(header)
	for name, value := range d.Tags("") {
		// GDAL repeats ENVI's band names as Band_1 and so on.
		if _, err := strconv.Atoi(strings.TrimPrefix(name, "Band_")); err != nil && name != "wavelength_units" {
			m.keys[name] = value
		}
	}
	for i := range m.bands {
		m.bands[i].readTags(d.Band(i))
	}
	m.readPointsTags()
	return m
}

func (b *Band) readTags(band gdal.Band) {
	p := band.Properties()
	b.NoData, b.unit, b.alpha, b.tags = p.NoData, p.Unit, band.IsAlpha(), map[string]string{}
	if p.Scale != 1 || p.Offset != 0 {
		b.Scale, b.Offset = p.Scale, p.Offset
	}
	for name, value := range band.Tags("") {
		key := strings.ToLower(name)
		field := slices.IndexFunc(spectralFields, func(f bandField) bool { return f.key == key })
		switch {
		case key == "wavelength_units" || key == "wavelength_unit":
			b.Units = value
		case field >= 0:
			spectralFields[field].set(b, value)
		case !strings.HasPrefix(key, "statistics_"): // those describe the old pixels
			b.tags[name] = value
		}
	}
	imagery := band.Tags("IMAGERY")
	if b.Wavelength == nil && spectralFields[0].set(b, imagery["CENTRAL_WAVELENGTH_UM"]) {
		b.Units = "Micrometers"
	}
	if factor, known := nanometresIn[strings.ToLower(b.Units)]; known && b.FWHM == nil && spectralFields[1].set(b, imagery["FWHM_UM"]) {
		*b.FWHM *= 1e3 / factor
	}
	if p.Name != "" {
		b.Name = p.Name
	}
	// A name that a trip through gdal_translate gave its wavelength twice gets it once again.
	if outer := wavelengthSuffix.FindStringSubmatch(b.Name); outer != nil {
		if inner := wavelengthSuffix.FindStringSubmatch(outer[1]); inner != nil && inner[2] == outer[2] {
			b.Name = outer[1]
		}
	}
}

// GeoTIFF holds a transform or control points, so where there are both the points go in tags.
var pointsKeys = []string{"geo points", pointHeightsKey, pointsCRSKey}

func (m *metadata) readPointsTags() {
	var values [3]string
	for i, key := range pointsKeys {
		values[i] = m.keys[m.spelled(key)]
		delete(m.keys, m.spelled(key))
	}
	if len(m.placement.Points) == 0 {
		m.readPoints(numbersIn(values[0]), numbersIn(values[1]), envi.Unbrace(values[2]))
	}
}

// writeTags writes the metadata to a new GDAL dataset.
func (m *metadata) writeTags(d *gdal.Dataset) error {
	keys, tags := maps.Clone(m.keys), map[string]string{}
	if p := m.placement; p.Transform != nil && len(p.Points) > 0 {
		points := metadata{placement: gdal.Placement{Points: p.Points, PointsCRS: p.PointsCRS}}
		values, _ := points.placementToKeys() // only a map can fail
		for key, value := range values {
			tags[strings.ReplaceAll(key, " ", "_")] = value
		}
	}
	var verbatim []string
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		name := key
		if m.fromHeader {
			if name = strings.ReplaceAll(key, " ", "_"); strings.Contains(key, "_") {
				name, verbatim = key, append(verbatim, key)
			}
			if key == "description" {
				keys[key] = envi.Unbrace(keys[key])
			}
		}
		tags[name] = keys[key]
	}
	if len(verbatim) > 0 {
		tags[verbatimTag] = envi.List(verbatim)
	}
	d.SetTags("", tags)
	for i := range m.bands {
		if err := m.bands[i].writeTags(d.Band(i)); err != nil {
			return err
		}
	}
	return d.SetPlacement(m.placement)
}

func (b *Band) writeTags(band gdal.Band) error {
	tags := map[string]string{}
	maps.Copy(tags, b.tags)
	for _, field := range spectralFields {
		if value := field.get(b); value != "" {
			tags[field.key] = value
		}
	}
	if b.Units != "" {
		tags["wavelength_units"] = b.Units
	}
	band.SetTags("", tags)
	if factor, known := nanometresIn[strings.ToLower(b.Units)]; known {
		imagery := map[string]string{}
		for name, v := range map[string]*float64{"CENTRAL_WAVELENGTH_UM": b.Wavelength, "FWHM_UM": b.FWHM} {
			if v != nil {
				imagery[name] = strconv.FormatFloat(*v*factor/1e3, 'g', 15, 64)
			}
		}
		band.SetTags("IMAGERY", imagery)
	}
	return band.SetProperties(gdal.Properties{Name: b.Name, Unit: b.unit, Scale: b.Scale, Offset: b.Offset, NoData: b.NoData})
}
