package gdal

/*
#include <gdal.h>
#include <cpl_conv.h>
*/
import "C"

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/raw"
)

func (d *Dataset) tags(object C.GDALMajorObjectH, domain string) map[string]string {
	var m memory
	defer m.free()
	found := map[string]string{}
	var items []string
	d.ask(func() { items = goList(C.GDALGetMetadata(object, m.text(domain))) })
	for _, item := range items {
		if key, value, ok := strings.Cut(item, "="); ok {
			found[key] = value
		}
	}
	return found
}

func (d *Dataset) setTags(object C.GDALMajorObjectH, domain string, values map[string]string) {
	var m memory
	defer m.free()
	var items []string
	for _, key := range slices.Sorted(maps.Keys(values)) {
		items = append(items, strings.NewReplacer("=", "_", ":", "_").Replace(key)+"="+values[key])
	}
	if len(items) > 0 {
		d.ask(func() { C.GDALSetMetadata(object, m.list(items), m.text(domain)) })
	}
}

// Tags returns the metadata of one domain; "" is the default.
func (d *Dataset) Tags(domain string) map[string]string {
	return d.tags(C.GDALMajorObjectH(d.handle), domain)
}

// SetTags replaces the metadata of one domain.
func (d *Dataset) SetTags(domain string, values map[string]string) {
	d.setTags(C.GDALMajorObjectH(d.handle), domain, values)
}

// Tags returns the metadata of one domain; "" is the default.
func (b Band) Tags(domain string) map[string]string {
	return b.owner.tags(C.GDALMajorObjectH(b.handle), domain)
}

// SetTags replaces the metadata of one domain.
func (b Band) SetTags(domain string, values map[string]string) {
	b.owner.setTags(C.GDALMajorObjectH(b.handle), domain, values)
}

// Domains names the domains that have metadata.
func (d *Dataset) Domains() []string { return d.domains(C.GDALMajorObjectH(d.handle)) }

// Domains names the domains that have metadata.
func (b Band) Domains() []string { return b.owner.domains(C.GDALMajorObjectH(b.handle)) }

func (d *Dataset) domains(object C.GDALMajorObjectH) (names []string) {
	d.ask(func() { names = takeList(C.GDALGetMetadataDomainList(object)) })
	return names
}

// Properties are what GDAL keeps of a band outside its tags.
type Properties struct {
	Name, Unit    string
	Scale, Offset float64
	NoData        *float64
	// NoDataRest completes a 64-bit integer NoData; see raw.SplitInteger.
	NoDataRest int64
}

// Properties reads them.
func (b Band) Properties() (p Properties) {
	b.owner.ask(func() {
		p.Name = C.GoString(C.GDALGetDescription(C.GDALMajorObjectH(b.handle)))
		p.Unit = C.GoString(C.GDALGetRasterUnitType(b.handle))
		p.Scale = float64(C.GDALGetRasterScale(b.handle, nil))
		p.Offset = float64(C.GDALGetRasterOffset(b.handle, nil))
		p.NoData, p.NoDataRest = b.noData()
	})
	return p
}

func (b Band) noData() (*float64, int64) {
	var has C.int
	var value float64
	var rest int64
	switch b.Type() {
	case raw.Int64:
		exact := int64(C.GDALGetRasterNoDataValueAsInt64(b.handle, &has))
		value, rest, _ = raw.SplitInteger(strconv.FormatInt(exact, 10))
	case raw.UInt64:
		exact := uint64(C.GDALGetRasterNoDataValueAsUInt64(b.handle, &has))
		value, rest, _ = raw.SplitInteger(strconv.FormatUint(exact, 10))
	default:
		value = float64(C.GDALGetRasterNoDataValue(b.handle, &has))
	}
	if has == 0 {
		return nil, 0
	}
	return &value, rest
}

func (b Band) setNoData(value float64, rest int64) {
	switch b.Type() {
	case raw.Int64:
		C.GDALSetRasterNoDataValueAsInt64(b.handle, C.int64_t(raw.JoinInteger(value, rest).Int64()))
	case raw.UInt64:
		C.GDALSetRasterNoDataValueAsUInt64(b.handle, C.uint64_t(raw.JoinInteger(value, rest).Uint64()))
	default:
		C.GDALSetRasterNoDataValue(b.handle, C.double(value))
	}
}

// SetProperties writes those that are not the default.
func (b Band) SetProperties(p Properties) error {
	var m memory
	defer m.free()
	return b.owner.try(func() bool {
		if p.Name != "" {
			C.GDALSetDescription(C.GDALMajorObjectH(b.handle), m.text(p.Name))
		}
		if p.Unit != "" {
			C.GDALSetRasterUnitType(b.handle, m.text(p.Unit))
		}
		if p.Scale != 1 || p.Offset != 0 {
			C.GDALSetRasterScale(b.handle, C.double(p.Scale))
			C.GDALSetRasterOffset(b.handle, C.double(p.Offset))
		}
		if p.NoData != nil {
			b.setNoData(*p.NoData, p.NoDataRest)
		}
		return true
	})
}

// Document returns a domain that holds one text, such as xml:PDS4, or "".
func (d *Dataset) Document(domain string) (text string) {
	var m memory
	defer m.free()
	d.ask(func() {
		text = strings.Join(goList(C.GDALGetMetadata(C.GDALMajorObjectH(d.handle), m.text(domain))), "\n")
	})
	return text
}

// CheckPages fails if a TIFF's list of pages breaks off. Ask before Tags, because GDAL tells only once.
func (d *Dataset) CheckPages() error {
	var m memory
	defer m.free()
	return d.try(func() bool {
		C.GDALGetMetadata(C.GDALMajorObjectH(d.handle), m.text("SUBDATASETS"))
		return true
	})
}
