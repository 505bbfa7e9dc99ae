package gdal

/*
#include <gdal.h>
#include <cpl_conv.h>
#include <ogr_srs_api.h>
*/
import "C"

import (
	"maps"
	"slices"
	"strings"
	"unsafe"
)

func tags(object C.GDALMajorObjectH, domain string) map[string]string {
	var m memory
	defer m.free()
	found := map[string]string{}
	for _, item := range goList(C.GDALGetMetadata(object, m.text(domain))) {
		if key, value, ok := strings.Cut(item, "="); ok {
			found[key] = value
		}
	}
	return found
}

func setTags(object C.GDALMajorObjectH, domain string, values map[string]string) {
	var m memory
	defer m.free()
	var items []string
	for _, key := range slices.Sorted(maps.Keys(values)) {
		items = append(items, strings.NewReplacer("=", "_", ":", "_").Replace(key)+"="+values[key])
	}
	if len(items) > 0 {
		C.GDALSetMetadata(object, m.list(items), m.text(domain))
	}
}

// Tags returns the metadata of one domain; "" is the default.
func (d *Dataset) Tags(domain string) map[string]string {
	return tags(C.GDALMajorObjectH(d.handle), domain)
}

// SetTags replaces the metadata of one domain.
func (d *Dataset) SetTags(domain string, values map[string]string) {
	setTags(C.GDALMajorObjectH(d.handle), domain, values)
}

// Tags returns the metadata of one domain; "" is the default.
func (b Band) Tags(domain string) map[string]string {
	return tags(C.GDALMajorObjectH(b.handle), domain)
}

// SetTags replaces the metadata of one domain.
func (b Band) SetTags(domain string, values map[string]string) {
	setTags(C.GDALMajorObjectH(b.handle), domain, values)
}

// Properties are what GDAL keeps of a band outside its tags.
type Properties struct {
	Name, Unit    string
	Scale, Offset float64
	NoData        *float64
}

// Properties reads them.
func (b Band) Properties() Properties {
	p := Properties{
		Name: C.GoString(C.GDALGetDescription(C.GDALMajorObjectH(b.handle))), Unit: C.GoString(C.GDALGetRasterUnitType(b.handle)),
		Scale: float64(C.GDALGetRasterScale(b.handle, nil)), Offset: float64(C.GDALGetRasterOffset(b.handle, nil)),
	}
	var has C.int
	if value := float64(C.GDALGetRasterNoDataValue(b.handle, &has)); has != 0 {
		p.NoData = &value
	}
	return p
}

// SetProperties writes those that are not the default.
func (b Band) SetProperties(p Properties) error {
	var m memory
	defer m.free()
	return try(func() bool {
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
			C.GDALSetRasterNoDataValue(b.handle, C.double(*p.NoData))
		}
		return noFailure()
	})
}

// ControlPoint ties a position in the image to one on the ground.
type ControlPoint struct {
	ID                   string
	Column, Row, X, Y, Z float64
}

// Placement is a raster's georeferencing.
type Placement struct {
	CRS       string      // WKT
	Transform *[6]float64 // GDAL's order
	Points    []ControlPoint
	PointsCRS string
	RPC       map[string]string
}

// Placement reads the georeferencing.
func (d *Dataset) Placement() Placement {
	p := Placement{RPC: d.Tags("RPC"), CRS: wkt(C.GDALGetSpatialRef(d.handle))}
	var transform [6]float64
	if C.GDALGetGeoTransform(d.handle, (*C.double)(&transform[0])) == C.CE_None && transform != [6]float64{0, 1, 0, 0, 0, 1} {
		p.Transform = &transform
	}
	for _, point := range unsafe.Slice(C.GDALGetGCPs(d.handle), C.GDALGetGCPCount(d.handle)) {
		p.Points = append(p.Points, ControlPoint{
			C.GoString(point.pszId), float64(point.dfGCPPixel), float64(point.dfGCPLine),
			float64(point.dfGCPX), float64(point.dfGCPY), float64(point.dfGCPZ),
		})
	}
	if len(p.Points) > 0 {
		p.PointsCRS = wkt(C.GDALGetGCPSpatialRef(d.handle))
	}
	return p
}

// wkt prefers WKT1, which more programs read, and falls back on WKT2 for what that cannot say.
func wkt(crs C.OGRSpatialReferenceH) string {
	var m memory
	defer m.free()
	for _, format := range []string{"FORMAT=WKT1", "FORMAT=WKT2"} {
		var text *C.char
		if crs != nil && try(func() bool { return C.OSRExportToWktEx(crs, &text, m.list([]string{format})) == 0 }) == nil { //nolint:gocritic // cgo's own expansion
			defer C.VSIFree(unsafe.Pointer(text))
			return C.GoString(text)
		}
	}
	return ""
}

// SetPlacement writes the georeferencing. Control points are written only where there is no transform.
func (d *Dataset) SetPlacement(p Placement) error {
	var m memory
	defer m.free()
	d.SetTags("RPC", p.RPC)
	return try(func() bool {
		if p.Transform == nil && len(p.Points) > 0 {
			points := make([]C.GDAL_GCP, len(p.Points))
			for i, point := range p.Points {
				points[i] = C.GDAL_GCP{
					m.text(point.ID), m.text(""), C.double(point.Column), C.double(point.Row),
					C.double(point.X), C.double(point.Y), C.double(point.Z),
				}
			}
			return C.GDALSetGCPs(d.handle, C.int(len(points)), &points[0], m.text(p.PointsCRS)) == C.CE_None
		}
		return (p.Transform == nil || C.GDALSetGeoTransform(d.handle, (*C.double)(&p.Transform[0])) == C.CE_None) &&
			(p.CRS == "" || C.GDALSetProjection(d.handle, m.text(p.CRS)) == C.CE_None)
	})
}

// CRSName returns a short name for a CRS, with its code if it has one.
func CRSName(text string) (name string) {
	var m memory
	defer m.free()
	_ = try(func() bool {
		crs := C.OSRNewSpatialReference(m.text(text))
		if crs == nil {
			return false
		}
		defer C.OSRRelease(crs)
		// ENVI's definitions have no code, and often no name.
		var count C.int
		var confidence *C.int
		matches := C.OSRFindMatches(crs, nil, &count, &confidence) //nolint:gocritic // cgo's own expansion
		defer C.OSRFreeSRSArray(matches)
		defer C.VSIFree(unsafe.Pointer(confidence))
		if count > 0 && *confidence >= 70 { // equivalent, though named differently
			crs = *matches
		}
		name = C.GoString(C.OSRGetName(crs))
		if code := C.OSRGetAuthorityCode(crs, nil); code != nil {
			name += " (" + C.GoString(C.OSRGetAuthorityName(crs, nil)) + ":" + C.GoString(code) + ")"
		}
		return true
	})
	return name
}

// EPSG returns the WKT of a CRS.
func EPSG(code int) string {
	crs := C.OSRNewSpatialReference(nil)
	defer C.OSRRelease(crs)
	if try(func() bool { return C.OSRImportFromEPSG(crs, C.int(code)) == 0 }) != nil {
		return ""
	}
	return wkt(crs)
}
