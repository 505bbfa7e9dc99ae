package metadata

import (
	"maps"
	"math"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
)

// extras are what GDAL keeps of a dataset or band, and an ENVI header has no place for.
type extras struct {
	domains map[string]map[string]string
	legend  gdal.Legend
	// unread names what the model does not hold.
	unread []string
}

// tagged is a dataset or a band.
type tagged interface {
	Domains() []string
	Tags(domain string) map[string]string
	SetTags(domain string, values map[string]string)
}

var (
	// ownDomains are read into the model's own fields, or describe how the file is stored.
	ownDomains = []string{"", "ENVI", "RPC", GeolocationDomain, "IMAGE_STRUCTURE", "SUBDATASETS", "DERIVED_SUBDATASETS", "LocationInfo", "xml:VRT"}
	// boundDomains describe the old file's size or colours.
	boundDomains = []string{"IMD", "COLOR_PROFILE"}
)

func domainName(domain string) string { return "metadata domain " + text.Excerpt(domain) }

func (e *extras) readDomains(from tagged) {
	e.domains = map[string]map[string]string{}
	for _, domain := range from.Domains() {
		isDocument := strings.HasPrefix(domain, "xml:") || strings.HasPrefix(domain, "json:")
		switch {
		case slices.Contains(ownDomains, domain):
		case isDocument || slices.Contains(boundDomains, domain):
			e.unread = append(e.unread, domainName(domain))
		default:
			e.domains[domain] = from.Tags(domain)
		}
	}
}

func (e *extras) readBand(band gdal.Band) {
	e.readDomains(band)
	delete(e.domains[imageryDomain], imageryWavelength) // these are written from the band's own fields
	delete(e.domains[imageryDomain], imageryFWHM)
	e.legend = band.Legend()
	if band.HasAttributeTable() {
		e.unread = append(e.unread, "attribute table")
	}
}

func (e *extras) writeDomains(to tagged) {
	for _, domain := range slices.Sorted(maps.Keys(e.domains)) {
		to.SetTags(domain, readable(e.domains[domain]))
	}
}

// Room says which extras an output can hold.
type Room struct{ Colours, Names, Domains bool }

// FitInto drops what there is no room for, and names all that the output will lack.
func (m *Metadata) FitInto(room Room) (lost []string) {
	lost = m.fitInto(room)
	for i := range m.Bands {
		b := &m.Bands[i]
		lost = append(lost, b.fitInto(room)...)
		if b.hasClearColours() {
			lost = append(lost, "colour table's transparency")
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(lost)))
}

func (e *extras) fitInto(room Room) (lost []string) {
	lost = slices.Clone(e.unread)
	if !room.Colours && e.legend.Colours != nil {
		e.legend.Colours = nil
		lost = append(lost, "colour table")
	}
	if !room.Names && e.legend.Names != nil {
		e.legend.Names = nil
		lost = append(lost, "category names")
	}
	if room.Domains {
		return lost
	}
	for domain, tags := range e.domains {
		if len(tags) > 0 {
			lost = append(lost, domainName(domain))
		}
	}
	e.domains = nil
	return lost
}

// hasClearColours leaves out the colour of nodata, which is the only one that a TIFF shows as clear.
func (b *Band) hasClearColours() bool {
	for value, colour := range b.legend.Colours {
		isNoData := b.NoData != nil && *b.NoData == float64(value)
		if colour.Alpha < math.MaxUint8 && !isNoData {
			return true
		}
	}
	return false
}

// HasLegend reports a band with a colour table or category names.
func (b Band) HasLegend() bool { return b.legend.Colours != nil || b.legend.Names != nil }
