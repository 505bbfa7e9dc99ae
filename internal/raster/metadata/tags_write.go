package metadata

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/spectral"
)

// WriteTags writes the metadata to a new GDAL dataset.
func (m *Metadata) WriteTags(d *gdal.Dataset) error {
	d.SetTags("", readable(m.datasetTags()))
	m.writeDomains(d)
	for i := range m.Bands {
		if err := m.Bands[i].writeTags(d.Band(i)); err != nil {
			return err
		}
	}
	return d.SetPlacement(m.Placement)
}

// ReadableKeys returns Keys in UTF-8, as far as their code page can be told.
func (m *Metadata) ReadableKeys() map[string]string { return readable(m.Keys) }

func readable(values map[string]string) map[string]string {
	converted := map[string]string{}
	for key, value := range values {
		converted[key] = text.Readable(value)
	}
	return converted
}

func (m *Metadata) datasetTags() map[string]string {
	tags := map[string]string{}
	if m.Placement.Transform != nil {
		for key, value := range pointsToKeys(m.Placement.Points, m.Placement.PointsCRS) {
			tags[asTag(key)] = value
		}
	}
	if !m.fromHeader {
		maps.Copy(tags, m.Keys)
		return tags
	}
	var verbatim []string
	for _, key := range slices.Sorted(maps.Keys(m.Keys)) {
		value := m.Keys[key]
		switch {
		case key == descriptionKey:
			tags[key] = envi.Unbrace(value)
		case strings.Contains(key, "_"):
			tags[key] = value
			verbatim = append(verbatim, key)
		default:
			tags[asTag(key)] = value
		}
	}
	if len(verbatim) > 0 {
		tags[verbatimTag] = envi.List(verbatim)
	}
	return tags
}

func (b *Band) writeTags(band gdal.Band) error {
	tags := map[string]string{}
	maps.Copy(tags, b.tags)
	for _, field := range spectralFields {
		value := field.get(b)
		if value != "" {
			tags[field.key] = value
		}
	}
	if b.Units != "" {
		tags[unitsTag] = b.Units
	}
	band.SetTags("", readable(tags))
	b.writeDomains(band)
	factor, known := spectral.NanometresIn(b.Units)
	if known {
		band.SetTags(imageryDomain, b.imageryTags(factor))
	}
	if err := band.SetLegend(b.legend); err != nil {
		return err
	}
	return band.SetProperties(gdal.Properties{
		Name:       text.Readable(b.Name),
		Unit:       text.Readable(b.ValueUnit),
		Scale:      b.Scale,
		Offset:     b.Offset,
		NoData:     b.NoData,
		NoDataRest: b.NoDataRest,
	})
}

// convertedDigits hide the rounding of a change of units.
const convertedDigits = 15

func (b *Band) imageryTags(nanometresInUnit float64) map[string]string {
	tags := readable(b.domains[imageryDomain])
	add := func(name string, length *float64) {
		if length != nil {
			micrometres := *length * nanometresInUnit / nanometresInMicrometre
			tags[name] = strconv.FormatFloat(micrometres, 'g', convertedDigits, 64)
		}
	}
	add(imageryWavelength, b.Wavelength)
	add(imageryFWHM, b.FWHM)
	return tags
}
