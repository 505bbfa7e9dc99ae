// Package metadata is the one model of all that a raster holds besides its samples.
//
// GDAL's own copy loses most of an ENVI header, so every format is read into this model and written from
// it. It has two spellings: an ENVI header, and the tags of a GDAL dataset. It knows no product.
package metadata

import (
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
)

// Metadata describes a raster.
type Metadata struct {
	Bands     []Band
	Placement gdal.Placement
	// Swath, if not nil, places an image that has no map grid.
	Swath *Swath
	// Keys are the remaining header keys or dataset tags. Lists keep ENVI's braces.
	Keys map[string]string

	// fromHeader says that Keys are spelled as in ENVI, with spaces, and not as GDAL's tags.
	fromHeader bool
	// mapWording is the header's own words for the map, which GDAL cannot always write back.
	mapWording map[string]string
	// laterMap, if not nil, gives the Placement with the map that it still lacks; see SkimHeader.
	laterMap func() (gdal.Placement, []string)
	comments []string
	extras
}

// New describes bands of which nothing is known yet.
func New(bands int) Metadata {
	return Metadata{Bands: slices.Repeat([]Band{{Scale: 1}}, bands), Keys: map[string]string{}, fromHeader: true}
}

// Clone returns a copy whose Bands and Keys may be changed.
func (m *Metadata) Clone() Metadata {
	clone := *m
	clone.Bands = slices.Clone(m.Bands)
	clone.Keys = maps.Clone(m.Keys)
	return clone
}

// spelled returns a header key as this metadata spells it.
func (m *Metadata) spelled(key string) string {
	if m.fromHeader {
		return key
	}
	return asTag(key)
}

func asTag(key string) string { return strings.ReplaceAll(key, " ", "_") }

func asHeaderKey(tag string) string { return strings.ReplaceAll(tag, "_", " ") }

const versionKey = "hsiclean version"

// RecordRun keeps the settings of earlier runs too, so that converting a denoised file does not hide how it was made.
func (m *Metadata) RecordRun(version, settings string) {
	historyKey := m.spelled("hsiclean history")
	settingsKey := m.spelled("hsiclean settings")
	earlier := m.Keys[settingsKey]
	if earlier != "" {
		if m.Keys[historyKey] != "" {
			earlier = m.Keys[historyKey] + " | " + earlier
		}
		m.Keys[historyKey] = earlier
	}
	m.Keys[m.spelled(versionKey)] = version
	m.Keys[settingsKey] = settings
}
