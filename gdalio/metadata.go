package gdalio

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
)

// Band describes one band. A nil field is one that the file does not give.
type Band struct {
	Name             string
	Wavelength, FWHM *float64
	// Units are those of Wavelength and FWHM, as the file spells them.
	Units string
	// Good is the band's entry in the bad band list.
	Good *bool
	// The physical value of a sample is sample*Scale + Offset.
	Scale, Offset float64
	NoData        *float64

	unit  string // of the physical value
	alpha bool
	tags  map[string]string
}

// Nanometres returns the band's wavelength, if it has one in a unit of length.
func (b Band) Nanometres() (float64, bool) {
	factor, known := nanometresIn[strings.ToLower(b.Units)]
	if !known || b.Wavelength == nil {
		return 0, false
	}
	return *b.Wavelength * factor, true
}

var nanometresIn = map[string]float64{
	"nanometers": 1, "nanometres": 1, "nanometer": 1, "nm": 1,
	"micrometers": 1e3, "micrometres": 1e3, "micrometer": 1e3, "microns": 1e3, "micron": 1e3, "um": 1e3, "µm": 1e3, "μm": 1e3,
	"millimeters": 1e6, "mm": 1e6, "centimeters": 1e7, "cm": 1e7, "meters": 1e9, "m": 1e9, "angstroms": 0.1,
}

func (b Band) isBad() bool { return b.Good != nil && !*b.Good }

// metadata is all that a raster holds besides its samples.
type metadata struct {
	bands     []Band
	placement gdal.Placement
	// keys are the remaining header keys or dataset tags. Lists keep ENVI's braces.
	keys map[string]string
	// fromHeader says that keys are spelled as in ENVI, with spaces, and not as GDAL's tags.
	fromHeader bool
	// placementKeys are the header's own words for the placement, which GDAL cannot always write back.
	placementKeys map[string]string
	comments      []string
}

func newMetadata(bands int) metadata {
	return metadata{bands: slices.Repeat([]Band{{Scale: 1}}, bands), keys: map[string]string{}, fromHeader: true}
}

func (m metadata) clone() metadata {
	m.bands, m.keys = slices.Clone(m.bands), maps.Clone(m.keys)
	return m
}

// spelled returns a header key as this metadata spells it.
func (m *metadata) spelled(key string) string {
	if m.fromHeader {
		return key
	}
	return strings.ReplaceAll(key, " ", "_")
}

// settleUnits guesses missing wavelength units, and reports the guess.
func (m *metadata) settleUnits() (guess string) {
	longest := 0.0
	for _, b := range m.bands {
		if b.Wavelength != nil {
			longest = max(longest, *b.Wavelength)
		}
	}
	for i := range m.bands {
		b := &m.bands[i]
		switch units := strings.ToLower(b.Units); {
		case units == "µm" || units == "μm":
			b.Units = "Micrometers" // other readers expect ASCII
		case b.Wavelength != nil && longest > 0 && (units == "" || units == "unknown"):
			if guess = "Nanometers"; longest < 100 {
				guess = "Micrometers"
			}
			b.Units = guess
		}
	}
	return guess
}

// notPerBand are lists that may have as many items as there are bands by chance.
var notPerBand = []string{"description", "z plot titles", "z plot range", "z plot average", "pixel size", "default stretch"}

// keepBands keeps the given bands, and the matching items of every list that has one a band.
func (m *metadata) keepBands(keep []int) {
	for key, value := range m.keys {
		items, name := envi.Items(value), strings.ReplaceAll(strings.ToLower(key), "_", " ")
		switch {
		case name == "default bands":
			for i, item := range items {
				number, _ := strconv.Atoi(item)
				items[i] = strconv.Itoa(slices.Index(keep, number-1) + 1)
			}
			if m.keys[key] = envi.List(items); slices.Contains(items, "0") {
				delete(m.keys, key)
			}
		case envi.IsList(value) && len(items) == len(m.bands) && !slices.Contains(notPerBand, name):
			m.keys[key] = envi.List(pick(items, keep))
		}
	}
	m.bands = pick(m.bands, keep)
}

func pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// moveOrigin makes pixel (x, y) the first.
func (m *metadata) moveOrigin(x, y float64) {
	p := &m.placement
	if t := p.Transform; t != nil {
		t[0], t[3] = t[0]+x*t[1]+y*t[2], t[3]+x*t[4]+y*t[5]
		if items := envi.Items(m.placementKeys["map info"]); len(items) > 4 {
			copy(items[1:], []string{"1", "1", formatNumber(t[0]), formatNumber(t[3])})
			m.placementKeys["map info"] = envi.List(items)
		}
	}
	for i := range p.Points {
		p.Points[i].Column -= x
		p.Points[i].Row -= y
	}
	shift := func(values map[string]string, key string, by float64) {
		if v := parseNumber(values[key]); v != nil {
			values[key] = formatNumber(*v + by)
		}
	}
	shift(p.RPC, "SAMP_OFF", -x)
	shift(p.RPC, "LINE_OFF", -y)
	shift(m.keys, m.spelled("x start"), x)
	shift(m.keys, m.spelled("y start"), y)
}

// parseNumber returns nil for text that is not a number.
func parseNumber(s string) *float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		return nil
	}
	return &v
}

// formatNumber loses no digit.
func formatNumber(v float64) string {
	if plain := strconv.FormatFloat(v, 'f', -1, 64); len(plain) <= 24 {
		return plain
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
