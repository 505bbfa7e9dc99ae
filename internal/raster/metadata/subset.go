package metadata

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/envi"
)

// notPerBand are lists that may have as many items as there are bands by chance.
var notPerBand = []string{"description", "z plot titles", "z plot range", "z plot average", "pixel size", "default stretch"}

// dimensionSize is the tag in which GDAL keeps the length and type of a netCDF dimension.
var dimensionSize = regexp.MustCompile(`(?i)^netcdf[_ ]dim[_ ].*[_ ]def$`)

// KeepBands keeps the given bands, and the matching items of every list that has one a band.
func (m *Metadata) KeepBands(keep []int) {
	for key, value := range m.Keys {
		l := parseList(value, len(m.Bands))
		name := asHeaderKey(strings.ToLower(key))
		switch {
		case name == "default bands":
			numbers, allKept := renumber(envi.FilledItems(value), keep)
			m.Keys[key] = envi.List(numbers)
			if !allKept {
				delete(m.Keys, key)
			}
		case dimensionSize.MatchString(key):
			if len(l.items) > 0 && l.items[0] == strconv.Itoa(len(m.Bands)) {
				l.items[0] = strconv.Itoa(len(keep))
				m.Keys[key] = l.String()
			}
		case l.isPerBand(name, len(m.Bands)):
			l.items = bandlist.Pick(l.items, keep)
			m.Keys[key] = l.String()
		}
	}
	m.Bands = bandlist.Pick(m.Bands, keep)
}

// renumber gives band numbers, which count from 1, their places among the kept bands.
func renumber(items []string, keep []int) (numbers []string, allKept bool) {
	for _, item := range items {
		number, _ := strconv.ParseFloat(item, 64) // other text is no band
		place := slices.IndexFunc(keep, func(band int) bool { return float64(band+1) == number })
		if place < 0 {
			return nil, false
		}
		numbers = append(numbers, strconv.Itoa(place+1))
	}
	return numbers, true
}

// MoveOrigin makes pixel (x, y) the first.
func (m *Metadata) MoveOrigin(x, y float64) {
	p := &m.Placement
	if p.Transform != nil {
		t := p.Transform
		t[0] = t[0] + x*t[1] + y*t[2]
		t[3] = t[3] + x*t[4] + y*t[5]
		m.tieFirstPixel(t[0], t[3])
	}
	for i := range p.Points {
		p.Points[i].Column -= x
		p.Points[i].Row -= y
	}
	shift(p.RPC, "SAMP_OFF", -x)
	shift(p.RPC, "LINE_OFF", -y)
	shift(m.Keys, m.spelled("x start"), x)
	shift(m.Keys, m.spelled("y start"), y)
}

// partsOfDegree are the units of a header that GDAL turns into degrees.
var partsOfDegree = map[string]float64{"units=minutes": 60, "units=seconds": 3600}

// tieFirstPixel rewrites the tie point, which follows the projection's name in "map info".
func (m *Metadata) tieFirstPixel(easting, northing float64) {
	items := envi.Items(m.mapWording[mapInfoKey])
	for _, item := range items {
		parts, isAngle := partsOfDegree[strings.ToLower(item)]
		if isAngle {
			easting *= parts
			northing *= parts
		}
	}
	tiePoint := []string{"1", "1", formatNumber(easting), formatNumber(northing)}
	if len(items) > len(tiePoint) {
		copy(items[1:], tiePoint)
		m.mapWording[mapInfoKey] = envi.List(items)
	}
}

func shift(values map[string]string, key string, by float64) {
	number, _, _ := strings.Cut(strings.TrimSpace(values[key]), " ") // some vendors add a unit
	old := ParseNumber(number)
	if old != nil {
		values[key] = formatNumber(*old + by)
	}
}
