package gdal

// #include <gdal.h>
import "C"

import (
	"slices"
	"strings"
	"unsafe"

	"hsiclean/internal/format/raw"
)

// OpenArrays opens an HDF file as plain arrays. GDAL's raster view guesses which axis holds the
// bands, and guesses wrongly for MAT files and for some Hyperion sizes.
func OpenArrays(name, driver string) (*Dataset, error) {
	return open(name, C.GDAL_OF_MULTIDIM_RASTER, nil, []string{driver})
}

// Array is an array of real numbers.
type Array struct {
	Path string  // such as /group/name
	Dims []int64 // the last varies fastest
	Type raw.Type
}

// Arrays lists the numeric arrays, down to the given depth of groups and up to the given count.
func (d *Dataset) Arrays(depth, limit int) (arrays []Array) {
	var m memory
	defer m.free()
	var walk func(group C.GDALGroupH, path string, depth int)
	walk = func(group C.GDALGroupH, path string, depth int) {
		if group == nil {
			return
		}
		defer C.GDALGroupRelease(group)
		for _, name := range takeList(C.GDALGroupGetMDArrayNames(group, nil)) {
			if limit--; limit < 0 {
				return
			}
			if handle := C.GDALGroupOpenMDArray(group, m.text(name), nil); handle != nil {
				if a := describe(handle, path+"/"+name); a.Type.Size() > 0 {
					arrays = append(arrays, a)
				}
				C.GDALMDArrayRelease(handle)
			}
		}
		for _, name := range takeList(C.GDALGroupGetGroupNames(group, nil)) {
			// MATLAB keeps the contents of cells in groups that start with #.
			if limit--; limit >= 0 && depth > 0 && !strings.HasPrefix(name, "#") {
				walk(C.GDALGroupOpenGroup(group, m.text(name), nil), path+"/"+name, depth-1)
			}
		}
	}
	d.ask(func() { walk(C.GDALDatasetGetRootGroup(d.handle), "", depth) })
	return arrays
}

func describe(handle C.GDALMDArrayH, path string) Array {
	kind := C.GDALMDArrayGetDataType(handle)
	defer C.GDALExtendedDataTypeRelease(kind)
	a := Array{Path: path, Type: typeName(C.GDALExtendedDataTypeGetNumericDataType(kind))}
	var count C.size_t
	dims := C.GDALMDArrayGetDimensions(handle, &count)
	defer C.GDALReleaseDimensions(dims, count)
	for _, dim := range unsafe.Slice(dims, count) {
		a.Dims = append(a.Dims, int64(C.GDALDimensionGetSize(dim)))
	}
	return a
}

// ReadSlabs fills data with `count` indices of the array's first axis, starting at `first`.
func (d *Dataset) ReadSlabs(a Array, first, count int64, data []byte) error {
	start := make([]int64, len(a.Dims))
	start[0] = first
	counts := slices.Concat([]int64{count}, a.Dims[1:])
	return d.ReadBox(a.Path, start, counts, a.Type, data)
}
