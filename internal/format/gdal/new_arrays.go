package gdal

/*
#include <gdal.h>
#include <ogr_srs_api.h>
*/
import "C"

import (
	"cmp"
	"maps"
	"slices"
	"unsafe"

	"hsiclean/internal/format/raw"
)

// NewArrays is a file of named arrays in the making. After a failure its methods do nothing, and Close reports it.
type NewArrays struct {
	dataset    *Dataset
	root       C.GDALGroupH
	dimensions map[string]C.GDALDimensionH
	arrays     map[string]C.GDALMDArrayH
	err        error
}

// CreateArrays starts a file, which the caller must close.
func CreateArrays(driver, name string, options []string) *NewArrays {
	f := &NewArrays{dataset: newDataset(), dimensions: map[string]C.GDALDimensionH{}, arrays: map[string]C.GDALMDArrayH{}}
	f.do(func(m *memory) bool {
		f.dataset.handle = C.GDALCreateMultiDimensional(m.driver(driver), m.text(name), nil, m.list(options))
		if f.dataset.handle != nil {
			f.root = C.GDALDatasetGetRootGroup(f.dataset.handle)
		}
		return f.root != nil
	})
	return f
}

func (f *NewArrays) do(call func(m *memory) bool) {
	if f.err != nil {
		return
	}
	var m memory
	defer m.free()
	f.err = f.dataset.try(func() bool { return call(&m) })
}

// Err is the first failure.
func (f *NewArrays) Err() error { return f.err }

// Close writes what is still buffered.
func (f *NewArrays) Close() error {
	released := f.dataset.try(func() bool { // the last handle to go closes the file
		for _, array := range f.arrays {
			C.GDALMDArrayRelease(array)
		}
		for _, dimension := range f.dimensions {
			C.GDALDimensionRelease(dimension)
		}
		C.GDALGroupRelease(f.root)
		return true
	})
	return cmp.Or(f.err, released, f.dataset.Close())
}

// AddDimension names an axis.
func (f *NewArrays) AddDimension(name string, size int) {
	f.do(func(m *memory) bool {
		f.dimensions[name] = C.GDALGroupCreateDimension(f.root, m.text(name), nil, nil, C.GUInt64(size), nil)
		return f.dimensions[name] != nil
	})
}

// AddArray takes its dimensions slowest first.
func (f *NewArrays) AddArray(name string, dimensions []string, t raw.Type, options []string) {
	var handles []C.GDALDimensionH
	for _, dimension := range dimensions {
		handles = append(handles, f.dimensions[dimension])
	}
	f.do(func(m *memory) bool {
		kind := C.GDALExtendedDataTypeCreate(m.dataType(t))
		defer C.GDALExtendedDataTypeRelease(kind)
		f.arrays[name] = C.GDALGroupCreateMDArray(f.root, m.text(name), C.size_t(len(handles)), unsafe.SliceData(handles), kind, m.list(options))
		return f.arrays[name] != nil
	})
}

// SetFill takes one sample as it is stored. It must come before the array's samples.
func (f *NewArrays) SetFill(array string, sample []byte) {
	f.do(func(*memory) bool {
		return C.GDALMDArraySetRawNoDataValue(f.arrays[array], unsafe.Pointer(&sample[0])) != 0
	})
}

// Describe gives text, or else one number, to an array, or for "" to the file.
func (f *NewArrays) Describe(array string, attributes Attributes) {
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		f.do(func(m *memory) bool { return f.setAttribute(m, array, name, attributes[name]) })
	}
}

func (f *NewArrays) setAttribute(m *memory, array, name string, value Attribute) bool {
	isText := len(value.Numbers) == 0
	var kind C.GDALExtendedDataTypeH
	if isText {
		kind = C.GDALExtendedDataTypeCreateString(0)
	} else {
		kind = C.GDALExtendedDataTypeCreate(C.GDT_Float64)
	}
	defer C.GDALExtendedDataTypeRelease(kind)
	var handle C.GDALAttributeH
	if array == "" {
		handle = C.GDALGroupCreateAttribute(f.root, m.text(name), 0, nil, kind, nil)
	} else {
		handle = C.GDALMDArrayCreateAttribute(f.arrays[array], m.text(name), 0, nil, kind, nil)
	}
	if handle == nil {
		return false
	}
	defer C.GDALAttributeRelease(handle)
	if isText {
		return C.GDALAttributeWriteString(handle, m.text(value.Text)) != 0
	}
	return C.GDALAttributeWriteDouble(handle, C.double(value.Numbers[0])) != 0
}

// SetBytes gives an array an attribute that is a list of bytes.
func (f *NewArrays) SetBytes(array, name string, values []byte) {
	f.do(func(m *memory) bool {
		kind := C.GDALExtendedDataTypeCreate(C.GDT_Byte)
		defer C.GDALExtendedDataTypeRelease(kind)
		length := C.GUInt64(len(values))
		handle := C.GDALMDArrayCreateAttribute(f.arrays[array], m.text(name), 1, &length, kind, nil)
		if handle == nil {
			return false
		}
		defer C.GDALAttributeRelease(handle)
		return C.GDALAttributeWriteRaw(handle, unsafe.Pointer(&values[0]), C.size_t(len(values))) != 0
	})
}

// SetCRS has GDAL spell a CRS as a CF grid mapping. It returns the name of that array.
func (f *NewArrays) SetCRS(array, text string) (mapping string) {
	f.do(func(m *memory) bool {
		crs := C.OSRNewSpatialReference(m.text(text))
		if crs == nil {
			return false
		}
		defer C.OSRRelease(crs)
		C.OSRSetAxisMappingStrategy(crs, C.OAMS_TRADITIONAL_GIS_ORDER)
		if C.GDALMDArraySetSpatialRef(f.arrays[array], crs) == 0 {
			return false
		}
		var count C.size_t
		attributes := C.GDALMDArrayGetAttributes(f.arrays[array], &count, m.list(showAll))
		mapping = takeAttributes(attributes, count)["grid_mapping"].Text
		if mapping == "" {
			return true
		}
		f.arrays[mapping] = C.GDALGroupOpenMDArray(f.root, m.text(mapping), nil)
		return f.arrays[mapping] != nil
	})
	return mapping
}

// WriteBox stores a part of an array from samples of the given type.
func (f *NewArrays) WriteBox(array string, first, count []int, t raw.Type, data []byte) {
	starts := make([]C.GUInt64, len(first))
	counts := make([]C.size_t, len(first))
	for i := range first {
		starts[i] = C.GUInt64(first[i])
		counts[i] = C.size_t(count[i])
	}
	f.do(func(m *memory) bool {
		kind := C.GDALExtendedDataTypeCreate(m.dataType(t))
		defer C.GDALExtendedDataTypeRelease(kind)
		from := unsafe.Pointer(&data[0])
		return C.GDALMDArrayWrite(f.arrays[array], &starts[0], &counts[0], nil, nil, kind, from, from, C.size_t(len(data))) != 0
	})
}
