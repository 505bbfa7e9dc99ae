package metadata

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
)

const (
	unitsKey       = "wavelength units"
	noDataKey      = "data ignore value"
	descriptionKey = "description"
)

// LoadHeader parses the ENVI header in a file.
func LoadHeader(name string) (*envi.Header, error) {
	data, err := files.ReadSmall(name, envi.MaxHeaderBytes)
	if err != nil {
		return nil, err
	}
	return envi.Parse(data)
}

// ReadSidecar takes what gdal_translate left only in an .aux.xml. Read the header next, so that it wins.
func (m *Metadata) ReadSidecar(sidecar []byte) (notes []string) {
	if !isWholeXML(sidecar) {
		return []string{"its .aux.xml is ignored, because it is not well-formed XML"}
	}
	warnings, err := viewHeader(map[string]string{}, len(m.Bands), sidecar, func(d *gdal.Dataset) {
		m.Placement = placementOf(d)
		for i := range m.Bands {
			b := &m.Bands[i]
			b.readTags(d.Band(i))
			b.Name = ""
			b.NoData = nil
		}
	})
	if err != nil {
		return []string{fmt.Sprintf("its .aux.xml is ignored, because %v", err)}
	}
	return gdal.AsNotes(warnings)
}

// isWholeXML is needed because GDAL drops a broken sidecar without a word.
func isWholeXML(data []byte) bool {
	decoder := xml.NewDecoder(strings.NewReader(text.Decode(data)))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder.Decode(new(struct{})) == nil
}

// ReadHeader adds a header to what is known, and returns warnings.
func (m *Metadata) ReadHeader(header *envi.Header) (notes []string) {
	earlier := m.Placement
	m.Placement = gdal.Placement{}
	keyNotes := m.readKeys(header.Values)
	placementNotes := m.readPlacement(header.Values)
	m.Placement = mergePlacements(m.Placement, earlier)
	m.comments = header.Comments
	return slices.Concat(header.Warnings, keyNotes, placementNotes)
}

// mergePlacements prefers the header's, unless it holds no more than the other's control points.
func mergePlacements(header, other gdal.Placement) gdal.Placement {
	if len(header.Points) == len(other.Points) && header.Transform == nil && len(header.RPC) == 0 {
		other.CRS = cmp.Or(header.CRS, other.CRS)
		other.Epoch = cmp.Or(header.Epoch, other.Epoch)
		return other
	}
	header.Epoch = cmp.Or(header.Epoch, other.Epoch)
	if len(header.RPC) == 0 {
		header.RPC = other.RPC
	}
	return header
}

// readKeys adds a header's keys to the metadata, apart from the placement. It returns warnings.
func (m *Metadata) readKeys(values map[string]string) (notes []string) {
	if units, given := values[unitsKey]; given {
		for i := range m.Bands {
			m.Bands[i].convertTo(envi.Unbrace(units))
		}
	}
	for _, field := range fieldsIn(values) {
		list, given := values[field.key]
		if !given {
			continue
		}
		problem := m.readList(field, envi.Items(list))
		if problem != "" {
			notes = append(notes, fmt.Sprintf("%q %s, so it is ignored", field.key, problem))
		}
	}
	if value, given := values[noDataKey]; given {
		noData := ParseNumber(envi.Unbrace(value))
		if noData == nil {
			notes = append(notes, fmt.Sprintf("%q is %q, not a number, so it is ignored; give --nodata", noDataKey, text.Excerpt(value)))
		}
		m.SetNoData(noData)
		whole, rest, isInteger := raw.SplitInteger(envi.Unbrace(value))
		if isInteger {
			m.SetExactNoData(whole, rest)
		}
	}
	for key, value := range values {
		if key == descriptionKey {
			value = braced(envi.Unbrace(value))
		}
		if !isReserved(key) {
			m.Keys[m.spelled(key)] = value
		}
	}
	return notes
}

// fieldsIn returns the usual fields, and one for each band tag that the header lists.
func fieldsIn(values map[string]string) []bandField {
	fields := slices.Clone(bandFields)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		name, isTag := strings.CutPrefix(key, bandTagPrefix)
		if isTag {
			fields = append(fields, tagField(name))
		}
	}
	return fields
}

// readList sets a field in every band, or in none.
func (m *Metadata) readList(field bandField, items []string) (problem string) {
	if len(items) == len(m.Bands)+1 && items[len(m.Bands)] == "" { // a comma after the last item
		items = items[:len(m.Bands)]
	}
	if len(items) != len(m.Bands) {
		return fmt.Sprintf("has %s for %s", text.Count(len(items), "item"), text.Count(len(m.Bands), "band"))
	}
	bands := slices.Clone(m.Bands)
	for i, item := range items {
		accepted := field.set(&bands[i], item)
		if !accepted {
			return fmt.Sprintf("holds %q, which is not a number", text.Excerpt(item))
		}
	}
	m.Bands = bands
	return ""
}

// isReserved reports a header key that is written from the model, and never from free text.
func isReserved(key string) bool {
	return key == "" || key == unitsKey || key == noDataKey || strings.HasPrefix(key, bandTagPrefix) ||
		slices.Contains(envi.StructuralKeys, key) || slices.Contains(placementKeys, key) ||
		slices.ContainsFunc(bandFields, func(f bandField) bool { return f.key == key })
}

func braced(value string) string { return "{" + value + "}" }
