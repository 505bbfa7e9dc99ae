package gdal

/*
#include <gdal.h>
#include <cpl_conv.h>
#include <ogr_srs_api.h>
*/
import "C"

import (
	"errors"
	"regexp"
	"strconv"
	"unsafe"
)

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

// CRSName returns a short name for a CRS, with its code if it has one.
func CRSName(text string) (name string) {
	var m memory
	defer m.free()
	listen(func() {
		crs := C.OSRNewSpatialReference(m.text(text))
		if crs == nil {
			return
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

// EPSGWGS84 is the code of latitude and longitude on WGS 84.
const EPSGWGS84 = 4326

// CheckDatabase fails if PROJ cannot look up a CRS. GDAL then takes any for a local one.
func CheckDatabase() error {
	if EPSG(EPSGWGS84) == "" {
		return errors.New("PROJ cannot use its database proj.db, so no CRS can be trusted; unset or correct PROJ_DATA and PROJ_LIB")
	}
	return nil
}

// hasSwappedAxes reports coordinates that are given north before east.
func hasSwappedAxes(crs C.OGRSpatialReferenceH) bool {
	if crs == nil {
		return false
	}
	usual := C.OSRClone(crs)
	defer C.OSRRelease(usual)
	C.OSRSetAxisMappingStrategy(usual, C.OAMS_TRADITIONAL_GIS_ORDER)
	given := firstAxis(crs)
	return given > 0 && given != firstAxis(usual)
}

// firstAxis counts from 1, and is 0 for a CRS without axes.
func firstAxis(crs C.OGRSpatialReferenceH) int {
	var count C.int
	mapping := C.OSRGetDataAxisToSRSAxisMapping(crs, &count)
	if count == 0 {
		return 0
	}
	return int(*mapping)
}

// changeCRS returns "" if the change fails.
func changeCRS(text string, change func(crs C.OGRSpatialReferenceH) C.OGRErr) (changed string) {
	var m memory
	defer m.free()
	listen(func() {
		crs := C.OSRNewSpatialReference(m.text(text))
		if crs == nil {
			return
		}
		defer C.OSRRelease(crs)
		if change(crs) == 0 {
			changed = wkt(crs)
		}
	})
	return changed
}

// OnDatum moves a CRS to the datum of the geographic CRS with the given EPSG code.
func OnDatum(text string, code int) string {
	return changeCRS(text, func(crs C.OGRSpatialReferenceH) C.OGRErr {
		geographic := C.OSRNewSpatialReference(nil)
		defer C.OSRRelease(geographic)
		failure := C.OSRImportFromEPSG(geographic, C.int(code))
		if failure != 0 {
			return failure
		}
		return C.OSRCopyGeogCSFrom(crs, geographic)
	})
}

// InUSFeet gives a projected CRS the US survey foot as its unit.
func InUSFeet(text string) string {
	const metres = 1200.0 / 3937
	var m memory
	defer m.free()
	return changeCRS(text, func(crs C.OGRSpatialReferenceH) C.OGRErr {
		return C.OSRSetLinearUnitsAndUpdateParameters(crs, m.text("US survey foot"), metres)
	})
}

// axisUnit matches the size of the first unit after the projection, in WKT1, or after the kind of axes, in WKT2.
var axisUnit = regexp.MustCompile(`(?s)(?:PROJECTION\[|LOCAL_CS\[|CS\[Cartesian).*?UNIT\["[^"]*",\s*([-+.\deE]+)`)

// MetresInUnit returns the size of the unit of a CRS's map coordinates, or 0 if they are not lengths.
func MetresInUnit(text string) float64 {
	respelled := changeCRS(text, func(C.OGRSpatialReferenceH) C.OGRErr { return 0 })
	match := axisUnit.FindStringSubmatch(respelled)
	if match == nil {
		return 0
	}
	metres, _ := strconv.ParseFloat(match[1], 64) // GDAL has just written it
	return metres
}
