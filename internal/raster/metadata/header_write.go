package metadata

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
)

// Header writes the metadata as an ENVI header, apart from the structural keys.
func (m *Metadata) Header() (*envi.Header, error) {
	values, err := m.placementToKeys()
	if err != nil {
		return nil, err
	}
	maps.Copy(values, m.freeKeys())
	for _, b := range m.Bands {
		if b.Units != "" {
			values[unitsKey] = b.Units
		}
		if b.NoData != nil {
			values[noDataKey] = strings.ToLower(b.NoDataText())
		}
	}
	for _, field := range fieldsOf(m.Bands) {
		items, given := listOf(field, m.Bands)
		if given {
			values[envi.SafeKey(field.key)] = envi.List(items)
		}
	}
	return &envi.Header{Values: values, Comments: m.comments}, nil
}

// freeKeys spells Keys for a header.
func (m *Metadata) freeKeys() map[string]string {
	values := map[string]string{}
	verbatim := envi.Items(m.Keys[verbatimTag])
	for _, name := range slices.Sorted(maps.Keys(m.Keys)) {
		key := envi.SafeKey(name)
		if !m.fromHeader && !slices.Contains(verbatim, key) {
			key = envi.SafeKey(asHeaderKey(name))
		}
		value := m.Keys[name]
		if key == descriptionKey && !envi.IsList(value) && !m.fromHeader {
			value = braced(value)
		}
		isGDALDefault := key == "area or point" && value == "Area"
		if !isReserved(key) && name != verbatimTag && !isGDALDefault {
			values[key] = value
		}
	}
	return values
}

// fieldsOf returns the usual fields, and one for each tag that any band has.
func fieldsOf(bands []Band) []bandField {
	fields := slices.Clone(bandFields)
	seen := map[string]bool{}
	for _, b := range bands {
		for _, name := range slices.Sorted(maps.Keys(b.tags)) {
			if !seen[name] {
				seen[name] = true
				fields = append(fields, tagField(name))
			}
		}
	}
	return fields
}

// listOf returns an item for each band, and whether any band has the field.
func listOf(field bandField, bands []Band) (items []string, given bool) {
	for i := range bands {
		item := field.get(&bands[i])
		switch {
		case item != "":
			given = true
		case field.key == bandNamesKey:
			item = fmt.Sprintf("Band %d", i+1)
		default:
			item = field.absent
		}
		items = append(items, item)
	}
	return items, given
}
