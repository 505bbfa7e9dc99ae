package gdal

/*
#include <gdal.h>
#include <ogr_srs_api.h>
*/
import "C"

import (
	"strconv"

	"hsiclean/internal/format/raw"
)

const (
	// ZarrDriver is GDAL's name.
	ZarrDriver = "Zarr"
	// ZarrFill is the attribute that we make of an array's fill_value.
	ZarrFill = "zarr fill_value"
)

// restoreZarrAttributes gives back those that the driver has interpreted, and hides.
func restoreZarrAttributes(v *Variable, handle C.GDALMDArrayH) {
	if unit := C.GoString(C.GDALMDArrayGetUnit(handle)); unit != "" {
		v.Attributes["units"] = Attribute{Text: unit}
	}
	var has C.int
	if scale := C.GDALMDArrayGetScale(handle, &has); has != 0 {
		v.Attributes["scale_factor"] = Attribute{Numbers: []float64{float64(scale)}}
	}
	if offset := C.GDALMDArrayGetOffset(handle, &has); has != 0 {
		v.Attributes["add_offset"] = Attribute{Numbers: []float64{float64(offset)}}
	}
	if crs := C.GDALMDArrayGetSpatialRef(handle); crs != nil {
		v.Attributes["crs_wkt"] = Attribute{Text: wkt(crs)}
		C.OSRRelease(crs)
	}
	if v.Type == "" {
		return
	}
	if value := C.GDALMDArrayGetNoDataValueAsDouble(handle, &has); has != 0 {
		fill := Attribute{Numbers: []float64{float64(value)}}
		switch stored := C.GDALMDArrayGetRawNoDataValue(handle); v.Type {
		case raw.Int64:
			fill.Digits = []string{strconv.FormatInt(*(*int64)(stored), 10)}
		case raw.UInt64:
			fill.Digits = []string{strconv.FormatUint(*(*uint64)(stored), 10)}
		}
		v.Attributes[ZarrFill] = fill
	}
}
