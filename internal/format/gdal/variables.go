package gdal

/*
#include <gdal.h>
#include <cpl_conv.h>
#include <ogr_srs_api.h>
*/
import "C"

import (
	"strconv"
	"strings"
	"unsafe"

	"hsiclean/internal/format/raw"
)

// Attribute is text or numbers.
type Attribute struct {
	// Text is the Strings, joined by spaces.
	Text    string
	Strings []string
	Numbers []float64
	// Digits spell the Numbers of a 64-bit integer attribute, which a float64 may round.
	Digits []string
}

// Attributes are those of a group or a variable, by name.
type Attributes map[string]Attribute

// Variable is an array with all that describes it. Its Type is empty unless it holds real numbers.
type Variable struct {
	Array
	// DimNames are full paths. GDAL makes some up where the file has none.
	DimNames []string
	// Chunk is what is compressed together. It holds zeros if there are no chunks, or GDAL cannot tell.
	Chunk      []int64
	Attributes Attributes
}

// Contents describe an HDF5 or netCDF file.
type Contents struct {
	Variables []*Variable
	// Groups are keyed by path. The root's is empty.
	Groups map[string]Attributes
}

// OpenVariables opens an HDF5, netCDF or Zarr file with the driver of that name, whatever its extension.
func OpenVariables(name, driver string, options []string) (*Dataset, error) {
	if driver != ZarrDriver {
		name = strings.ToUpper(driver) + ":" + name
	}
	return open(name, C.GDAL_OF_MULTIDIM_RASTER, options, []string{driver})
}

// showAll stops GDAL from hiding what it has interpreted itself, which differs by version.
var showAll = []string{"SHOW_ALL=YES"}

// Contents lists up to `limit` groups and variables, down to the given depth of groups.
func (d *Dataset) Contents(depth, limit int) Contents {
	var m memory
	defer m.free()
	found := Contents{Groups: map[string]Attributes{}}
	isFull := func() bool { return len(found.Groups)+len(found.Variables) >= limit }
	var walk func(group C.GDALGroupH, path string, depth int)
	walk = func(group C.GDALGroupH, path string, depth int) {
		if group == nil {
			return
		}
		defer C.GDALGroupRelease(group)
		var count C.size_t
		attributes := C.GDALGroupGetAttributes(group, &count, m.list(showAll))
		found.Groups[path] = takeAttributes(attributes, count)
		for _, name := range takeList(C.GDALGroupGetMDArrayNames(group, m.list(showAll))) {
			if isFull() {
				return
			}
			handle := C.GDALGroupOpenMDArray(group, m.text(name), nil)
			if handle != nil {
				v := describeVariable(handle, path+"/"+name)
				if d.Driver() == ZarrDriver {
					restoreZarrAttributes(v, handle)
				}
				found.Variables = append(found.Variables, v)
				C.GDALMDArrayRelease(handle)
			}
		}
		for _, name := range takeList(C.GDALGroupGetGroupNames(group, nil)) {
			if depth > 0 && !isFull() {
				walk(C.GDALGroupOpenGroup(group, m.text(name), nil), path+"/"+name, depth-1)
			}
		}
	}
	// What GDAL cannot describe is left out, and missed by whoever needs it.
	d.ask(func() { walk(C.GDALDatasetGetRootGroup(d.handle), "", depth) })
	return found
}

func describeVariable(handle C.GDALMDArrayH, path string) *Variable {
	var m memory
	defer m.free()
	v := &Variable{Array: describe(handle, path)}
	if v.Type.Size() == 0 {
		v.Type = ""
	}
	var count C.size_t
	dims := C.GDALMDArrayGetDimensions(handle, &count)
	for _, dim := range unsafe.Slice(dims, count) {
		v.DimNames = append(v.DimNames, C.GoString(C.GDALDimensionGetFullName(dim)))
	}
	C.GDALReleaseDimensions(dims, count)
	chunk := C.GDALMDArrayGetBlockSize(handle, &count)
	for _, size := range unsafe.Slice(chunk, count) {
		v.Chunk = append(v.Chunk, int64(size))
	}
	C.VSIFree(unsafe.Pointer(chunk))
	attributes := C.GDALMDArrayGetAttributes(handle, &count, m.list(showAll))
	v.Attributes = takeAttributes(attributes, count)
	return v
}

func takeAttributes(handles *C.GDALAttributeH, count C.size_t) Attributes {
	defer C.GDALReleaseAttributes(handles, count)
	found := Attributes{}
	for _, handle := range unsafe.Slice(handles, count) {
		found[C.GoString(C.GDALAttributeGetName(handle))] = readAttribute(handle)
	}
	return found
}

func readAttribute(handle C.GDALAttributeH) Attribute {
	kind := C.GDALAttributeGetDataType(handle)
	defer C.GDALExtendedDataTypeRelease(kind)
	if C.GDALExtendedDataTypeGetClass(kind) == C.GEDTC_STRING {
		items := takeList(C.GDALAttributeReadAsStringArray(handle))
		return Attribute{Text: strings.TrimSpace(strings.Join(items, " ")), Strings: items}
	}
	t := typeName(C.GDALExtendedDataTypeGetNumericDataType(kind))
	if t.Size() == 0 {
		return Attribute{}
	}
	var count C.size_t
	values := C.GDALAttributeReadAsDoubleArray(handle, &count)
	defer C.VSIFree(unsafe.Pointer(values))
	var a Attribute
	for _, value := range unsafe.Slice(values, count) {
		a.Numbers = append(a.Numbers, AsWritten(float64(value), t))
	}
	if t == raw.Int64 || t == raw.UInt64 {
		a.Digits = takeList(C.GDALAttributeReadAsStringArray(handle))
	}
	return a
}

// AsWritten undoes the widening of a Float32, so that 8.2 does not become 8.199999809265137.
func AsWritten(value float64, t raw.Type) float64 {
	if t != raw.Float32 {
		return value
	}
	shortest := strconv.FormatFloat(value, 'g', -1, 32)
	written, _ := strconv.ParseFloat(shortest, 64) // it was just formatted
	return written
}

// withArray runs GDAL calls on the array at a path.
func (d *Dataset) withArray(path string, call func(handle C.GDALMDArrayH) bool) error {
	var m memory
	defer m.free()
	return d.try(func() bool {
		root := C.GDALDatasetGetRootGroup(d.handle)
		defer C.GDALGroupRelease(root)
		handle := C.GDALGroupOpenMDArrayFromFullname(root, m.text(path), nil)
		if handle == nil {
			return false
		}
		defer C.GDALMDArrayRelease(handle)
		return call(handle)
	})
}

// ReadBox fills data with a part of an array, in the order of its axes, as samples of the given type.
func (d *Dataset) ReadBox(path string, first, count []int64, t raw.Type, data []byte) error {
	var m memory
	defer m.free()
	// The spare items give a scalar something to point at.
	starts := make([]C.GUInt64, len(first)+1)
	counts := make([]C.size_t, len(first)+1)
	for i := range first {
		starts[i] = C.GUInt64(first[i])
		counts[i] = C.size_t(count[i])
	}
	return d.withArray(path, func(handle C.GDALMDArrayH) bool {
		kind := C.GDALExtendedDataTypeCreate(m.dataType(t))
		defer C.GDALExtendedDataTypeRelease(kind)
		into := unsafe.Pointer(&data[0])
		return C.GDALMDArrayRead(handle, &starts[0], &counts[0], nil, nil, kind, into, into, C.size_t(len(data))) != 0
	})
}

// ReadText returns the first string of a variable.
func (d *Dataset) ReadText(v *Variable) (text string, err error) {
	starts := make([]C.GUInt64, len(v.Dims)+1)
	counts := make([]C.size_t, len(v.Dims)+1)
	for i := range counts {
		counts[i] = 1
	}
	err = d.withArray(v.Path, func(handle C.GDALMDArrayH) bool {
		kind := C.GDALExtendedDataTypeCreateString(0)
		defer C.GDALExtendedDataTypeRelease(kind)
		var found *C.char
		into := unsafe.Pointer(&found)
		read := C.GDALMDArrayRead(handle, &starts[0], &counts[0], nil, nil, kind, into, nil, 0)
		text = strings.TrimSpace(C.GoString(found))
		C.VSIFree(unsafe.Pointer(found))
		return read != 0
	})
	return text, err
}

// ProjectionOf returns the WKT that GDAL builds from a variable's CF projection parameters, or "".
func (d *Dataset) ProjectionOf(v *Variable) (text string) {
	_ = d.withArray(v.Path, func(handle C.GDALMDArrayH) bool { // the caller reports a missing CRS
		crs := C.GDALMDArrayGetSpatialRef(handle)
		if crs != nil {
			text = wkt(crs)
			C.OSRRelease(crs)
		}
		return true
	})
	return text
}
