package metadata

import (
	"maps"
	"strings"
	"sync"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

// SkimHeader is ReadHeader for a raster that has no other placement, but leaves the map for Placed or ReadMap.
// That takes GDAL, which is slow to load, while another header needs only the map's words.
func (m *Metadata) SkimHeader(header *envi.Header) (notes []string) {
	wording, _ := wordingOf(header.Values)
	if len(wording) == 0 || mentionsRadians(wording) { // such words cannot be copied
		return m.ReadHeader(header)
	}
	rest := *header
	rest.Values = maps.Clone(header.Values)
	onlyMap := map[string]string{}
	for _, key := range mapKeys {
		onlyMap[key] = rest.Values[key]
		delete(rest.Values, key)
	}
	notes = m.ReadHeader(&rest)
	m.mapWording = wording
	others := m.Placement
	m.laterMap = sync.OnceValues(func() (gdal.Placement, []string) { return withMap(others, onlyMap) })
	return notes
}

func mentionsRadians(wording map[string]string) bool {
	for _, words := range wording {
		if strings.Contains(strings.ToLower(words), "radian") {
			return true
		}
	}
	return false
}

func withMap(p gdal.Placement, values map[string]string) (gdal.Placement, []string) {
	read, _, notes := mapFromKeys(values)
	p.CRS = read.CRS
	p.Transform = read.Transform
	if err := checkCRS(p); err != nil {
		notes = append(notes, err.Error())
	}
	return p, notes
}

// Placed returns the Placement with any map that SkimHeader left, and the warnings about that map.
// It may run while the bands and keys are being changed.
func (m *Metadata) Placed() (p gdal.Placement, notes []string) {
	if m.laterMap == nil {
		return m.Placement, nil
	}
	return m.laterMap()
}

// ReadMap completes the Placement, and returns warnings.
func (m *Metadata) ReadMap() (notes []string) {
	m.Placement, notes = m.Placed()
	m.laterMap = nil
	return notes
}
