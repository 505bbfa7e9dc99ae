package metadata

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/spectral"
)

// FindStated fills in what the bands lack from the less usual places in which a file may state it.
// The notes say where that was.
func (m *Metadata) FindStated() (notes []string) {
	for _, find := range []func() []string{m.readBandTags, m.readListTags, m.readBandNames} {
		notes = append(notes, find()...)
	}
	return notes
}

// HasWavelengths reports that any band has one.
func (m *Metadata) HasWavelengths() bool { return m.has(wavelengthField) }

func (m *Metadata) has(field bandField) bool {
	return slices.ContainsFunc(m.Bands, func(b Band) bool { return field.get(&b) != "" })
}

// dimensionTag is how GDAL's netCDF and Zarr drivers name the values along a dimension.
var dimensionTag = regexp.MustCompile(`(?i)^(?:netcdf[_ ])?dim[_ ](.+?)(?:[_ ]values?)?$`)

// bareName leaves out a tag's variable, and GDAL's wrapping of a dimension.
func bareName(tag string) string {
	if found := dimensionTag.FindStringSubmatch(tag); found != nil {
		return found[1]
	}
	return tag[strings.LastIndexByte(tag, '#')+1:]
}

// fieldNamed knows a field by its key in a header, or by another usual name.
func fieldNamed(tag string) (bandField, bool) {
	name := bareName(tag)
	key := asHeaderKey(strings.ToLower(name))
	switch {
	case spectral.NamesCentres(name):
		return wavelengthField, true
	case spectral.NamesWidths(name):
		return widthField, true
	case spectral.NamesGoodBands(name):
		return goodField, true
	case strings.HasPrefix(key, bandTagPrefix):
		return tagField(name[len(bandTagPrefix):]), true
	}
	index := slices.IndexFunc(bandFields, func(f bandField) bool { return f.key == key })
	return bandFields[max(index, 0)], index >= 0
}

// unitsOf looks in the name of a tag, and in the tags that may go with it.
func (m *Metadata) unitsOf(tag string) string {
	name := asHeaderKey(strings.ToLower(bareName(tag)))
	companion := regexp.MustCompile(`^(.*#|dim )?(` + regexp.QuoteMeta(name) + `|wavelengths?)[ #]units?$`)
	if units := spectral.UnitIn(name); units != "" {
		return units
	}
	isDimension := dimensionTag.MatchString(tag) && !spectral.NamesCentres(name)
	for _, tags := range []map[string]string{m.Bands[0].tags, m.Keys} {
		for _, key := range slices.Sorted(maps.Keys(tags)) {
			found := companion.FindStringSubmatch(asHeaderKey(strings.ToLower(key)))
			if found != nil && (found[2] == name || !isDimension) {
				return spectral.Standard(tags[key])
			}
		}
	}
	return ""
}

// fieldOf also knows a dimension of any name by its units.
func (m *Metadata) fieldOf(tag string) (bandField, bool) {
	if dimensionTag.MatchString(tag) && spectral.UnitIn(m.unitsOf(tag)) != "" {
		return wavelengthField, true
	}
	return fieldNamed(tag)
}

// take sets a field in every band, or in none.
func (m *Metadata) take(field bandField, items []string, units string) (problem string) {
	if problem := m.readList(field, items); problem != "" {
		return problem
	}
	for i := range m.Bands {
		b := &m.Bands[i]
		switch field.key {
		case wavelengthField.key:
			b.Units = cmp.Or(units, b.Units)
		case widthField.key:
			b.FWHM = converted(b.FWHM, units, b.Units)
		}
	}
	return ""
}

// wavelengthsFirst sorts tags so that widths can take the units of the wavelengths.
func (m *Metadata) wavelengthsFirst(tags map[string]string) []string {
	var centres, others []string
	for _, tag := range slices.Sorted(maps.Keys(tags)) {
		field, isField := m.fieldOf(tag)
		switch {
		case !isField:
		case field.key == wavelengthField.key:
			centres = append(centres, tag)
		default:
			others = append(others, tag)
		}
	}
	return append(centres, others...)
}

func (m *Metadata) readBandTags() (notes []string) {
	for _, tag := range m.wavelengthsFirst(m.Bands[0].tags) {
		field, _ := m.fieldOf(tag)
		isSpectral := field.key == wavelengthField.key || field.key == widthField.key
		if !isSpectral || m.has(field) {
			continue
		}
		var items []string
		for _, b := range m.Bands {
			items = append(items, leadingNumber.FindString(b.tags[tag]))
		}
		isOneForAll := field.key == wavelengthField.key && len(items) > 1 && len(slices.Compact(slices.Clone(items))) == 1
		units := cmp.Or(spectral.UnitIn(m.Bands[0].tags[tag]), m.unitsOf(tag))
		if !isOneForAll && m.take(field, items, units) == "" {
			notes = append(notes, fmt.Sprintf("took %q from the band tag %q", field.key, text.Excerpt(tag)))
		}
	}
	return notes
}

var leadingNumber = regexp.MustCompile(`^\s*[-+]?[\d.]+([eE][-+]?\d+)?`)

// readListTags takes the lists that were flattened into the file's own tags.
func (m *Metadata) readListTags() (notes []string) {
	for _, tag := range m.wavelengthsFirst(m.Keys) {
		field, _ := m.fieldOf(tag)
		items := parseList(m.Keys[tag], len(m.Bands)).unquoted()
		if m.has(field) || len(items) == 1 && len(m.Bands) > 1 {
			continue
		}
		problem := m.take(field, items, m.unitsOf(tag))
		if problem != "" {
			notes = append(notes, fmt.Sprintf("the tag %q %s, so it is ignored", text.Excerpt(tag), problem))
			continue
		}
		if !m.isOurs() {
			notes = append(notes, fmt.Sprintf("took %q from the file's tag %q", field.key, text.Excerpt(tag)))
		}
		if isReserved(asHeaderKey(tag)) {
			delete(m.Keys, tag)
		}
	}
	return notes
}

func (m *Metadata) readBandNames() (notes []string) {
	if m.HasWavelengths() {
		return nil
	}
	var names []string
	for _, b := range m.Bands {
		names = append(names, text.Readable(b.Name))
	}
	centres, units := spectral.InNames(names)
	if centres == nil {
		return nil
	}
	m.take(wavelengthField, formatNumbers(centres...), units)
	if units == "" {
		return []string{"guessed that the numbers in the bands' names are wavelengths; if they are not, give the right ones with --wavelengths"}
	}
	return []string{"took the wavelengths from the bands' names"}
}

// ReadLabel takes the wavelengths of a planetary label, unless the bands have some.
func (m *Metadata) ReadLabel(label string) (notes []string) {
	table := spectral.InLabel(label)
	switch {
	case m.HasWavelengths() || table.Wavelengths == nil:
		return nil
	case m.BorrowWavelengths(bandsOf(table), nil) != nil:
		return []string{fmt.Sprintf("its label has %s for %s, so they are ignored", text.Count(len(table.Wavelengths), "wavelength"), text.Count(len(m.Bands), "band"))}
	}
	return nil
}
