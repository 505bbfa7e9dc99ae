package gdalio

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
)

// bandField is a property of Band that ENVI keeps as a list, and GeoTIFF perhaps as a band tag.
type bandField struct {
	key string
	// get returns "" for a band that lacks the property; in a list, `absent` stands in.
	get    func(b *Band) string
	set    func(b *Band, item string) bool
	absent string
}

func numberField(key, absent string, get func(b *Band) *float64, set func(b *Band, v float64)) bandField {
	return bandField{key: key, absent: absent,
		get: func(b *Band) string {
			if v := get(b); v != nil {
				return formatNumber(*v)
			}
			return ""
		},
		set: func(b *Band, item string) bool {
			v := parseNumber(item)
			if v == nil || math.IsNaN(*v) || math.IsInf(*v, 0) {
				return false
			}
			set(b, *v)
			return true
		},
	}
}

func textField(key string, field func(b *Band) *string) bandField {
	return bandField{key: key, get: func(b *Band) string { return *field(b) }, set: func(b *Band, item string) bool {
		*field(b) = item
		return true
	}}
}

func unless(v, usual float64) *float64 {
	if v == usual {
		return nil
	}
	return &v
}

var spectralFields = []bandField{
	numberField("wavelength", "0", func(b *Band) *float64 { return b.Wavelength }, func(b *Band, v float64) { b.Wavelength = &v }),
	numberField("fwhm", "0", func(b *Band) *float64 { return b.FWHM }, func(b *Band, v float64) { b.FWHM = &v }),
	numberField("bbl", "1", func(b *Band) *float64 {
		switch {
		case b.Good == nil:
			return nil
		case *b.Good:
			return new(1.0)
		}
		return new(0.0)
	}, func(b *Band, v float64) { b.Good = new(v != 0) }),
}

var bandFields = append([]bandField{
	textField("band names", func(b *Band) *string { return &b.Name }),
	textField("band data units", func(b *Band) *string { return &b.unit }),
	numberField("data gain values", "1", func(b *Band) *float64 { return unless(b.Scale, 1) }, func(b *Band, v float64) { b.Scale = v }),
	numberField("data offset values", "0", func(b *Band) *float64 { return unless(b.Offset, 0) }, func(b *Band, v float64) { b.Offset = v }),
}, spectralFields...)

// bandTagPrefix marks a header list that holds one GDAL band tag.
const bandTagPrefix = "band tag "

func tagField(name string) bandField {
	return bandField{key: bandTagPrefix + name, get: func(b *Band) string { return b.tags[name] }, set: func(b *Band, item string) bool {
		if item != "" {
			tags := map[string]string{name: item}
			maps.Copy(tags, b.tags)
			b.tags = tags
		}
		return true
	}}
}

// readKeys adds a header's keys to the metadata, apart from the placement. It returns warnings.
func (m *metadata) readKeys(values map[string]string) (notes []string) {
	rest, fields := maps.Clone(values), slices.Clone(bandFields)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if name, isTag := strings.CutPrefix(key, bandTagPrefix); isTag {
			fields = append(fields, tagField(name))
		}
	}
	for _, field := range fields {
		if list, given := rest[field.key]; given {
			if problem := m.readList(field, envi.Items(list)); problem != "" {
				notes = append(notes, fmt.Sprintf("%q %s, so it is ignored", field.key, problem))
			}
			delete(rest, field.key)
		}
	}
	if units, given := rest["wavelength units"]; given {
		for i := range m.bands {
			m.bands[i].Units = envi.Unbrace(units)
		}
	}
	if value, given := rest["data ignore value"]; given {
		noData := parseNumber(envi.Unbrace(value))
		if noData == nil {
			notes = append(notes, fmt.Sprintf("\"data ignore value\" is %q, not a number, so it is ignored; give --nodata", text.Excerpt(value)))
		}
		for i := range m.bands {
			m.bands[i].NoData = noData
		}
	}
	if about, given := rest["description"]; given {
		rest["description"] = "{" + envi.Unbrace(about) + "}"
	}
	for key, value := range rest {
		if !isReserved(key) {
			m.keys[m.spelled(key)] = value
		}
	}
	return notes
}

func (m *metadata) readList(field bandField, items []string) (problem string) {
	if len(items) == len(m.bands)+1 && items[len(m.bands)] == "" { // a comma after the last item
		items = items[:len(m.bands)]
	}
	if len(items) != len(m.bands) {
		return fmt.Sprintf("has %d items for %d bands", len(items), len(m.bands))
	}
	bands := slices.Clone(m.bands)
	for i, item := range items {
		if !field.set(&bands[i], item) {
			return fmt.Sprintf("holds %q, which is not a number", text.Excerpt(item))
		}
	}
	m.bands = bands
	return ""
}

// isReserved reports a header key that is written from the model, and never from free text.
func isReserved(key string) bool {
	return key == "" || key == "wavelength units" || key == "data ignore value" || strings.HasPrefix(key, bandTagPrefix) ||
		slices.Contains(envi.StructuralKeys, key) || slices.Contains(placementKeys, key) ||
		slices.ContainsFunc(bandFields, func(f bandField) bool { return f.key == key })
}

// header writes the metadata as an ENVI header, apart from the structural keys.
func (m *metadata) header() (*envi.Header, error) {
	values, err := m.placementToKeys()
	if err != nil {
		return nil, err
	}
	verbatim := envi.Items(m.keys[verbatimTag])
	for _, name := range slices.Sorted(maps.Keys(m.keys)) {
		key, value := envi.SafeKey(name), m.keys[name]
		if !m.fromHeader && !slices.Contains(verbatim, key) {
			key = envi.SafeKey(strings.ReplaceAll(name, "_", " "))
		}
		if key == "description" && !envi.IsList(value) && !m.fromHeader {
			value = "{" + value + "}"
		}
		if !isReserved(key) && name != verbatimTag && (key != "area or point" || value != "Area") {
			values[key] = value
		}
	}
	fields, seen := slices.Clone(bandFields), map[string]bool{}
	for _, b := range m.bands {
		for _, name := range slices.Sorted(maps.Keys(b.tags)) {
			if !seen[name] {
				fields, seen[name] = append(fields, tagField(name)), true
			}
		}
		if b.Units != "" {
			values["wavelength units"] = b.Units
		}
		if b.NoData != nil {
			values["data ignore value"] = strings.ToLower(formatNumber(*b.NoData))
		}
	}
	for _, field := range fields {
		items, given := make([]string, len(m.bands)), false
		for i := range m.bands {
			if items[i] = field.get(&m.bands[i]); items[i] != "" {
				given = true
			} else if items[i] = field.absent; field.key == "band names" {
				items[i] = fmt.Sprintf("Band %d", i+1)
			}
		}
		if given {
			values[envi.SafeKey(field.key)] = envi.List(items)
		}
	}
	return &envi.Header{Values: values, Comments: m.comments}, nil
}
