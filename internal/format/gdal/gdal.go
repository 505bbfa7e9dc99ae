// Package gdal is the doorway to GDAL's C API. Only gdalio, package hdf and those under internal/raster use it.
//
// A Dataset belongs to one goroutine at a time. Datasets are opened read-only, or newly created.
package gdal

/*
#cgo !windows pkg-config: gdal
#cgo CFLAGS: -D_LARGEFILE64_SOURCE
#include <stdlib.h>
#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static void release_memory(void) {
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}
*/
import "C"

import (
	"sync"
	"unsafe"
)

// register waits until a driver is needed: plain ENVI needs none.
var register = sync.OnceFunc(func() {
	listenToWorkers()
	C.GDALAllRegister()
})

// Version is that of the GDAL library in use, or says why there is none.
func Version() string {
	if err := CheckLoadable(); err != nil {
		return "none: " + err.Error()
	}
	var m memory
	defer m.free()
	return C.GoString(C.GDALVersionInfo(m.text("RELEASE_NAME")))
}

// LimitCache bounds GDAL's block cache, which is shared by the whole process.
func LimitCache(bytes int64) {
	if CheckLoadable() == nil {
		C.GDALSetCacheMax64(C.GIntBig(bytes))
	}
}

// ReleaseMemory returns what closed datasets used to the system.
func ReleaseMemory() { C.release_memory() }

// memory owns the C strings of one call.
type memory []unsafe.Pointer

func (m *memory) text(s string) *C.char {
	p := C.CString(s)
	*m = append(*m, unsafe.Pointer(p))
	return p
}

func (m *memory) list(items []string) **C.char {
	if len(items) == 0 {
		return nil
	}
	p := C.calloc(C.size_t(len(items)+1), C.size_t(unsafe.Sizeof(uintptr(0))))
	*m = append(*m, p)
	for i, item := range items {
		unsafe.Slice((**C.char)(p), len(items))[i] = m.text(item)
	}
	return (**C.char)(p)
}

func (m *memory) free() {
	for _, p := range *m {
		C.free(p)
	}
}

func goList(list **C.char) []string {
	var items []string
	for _, item := range unsafe.Slice(list, C.CSLCount(list)) {
		items = append(items, C.GoString(item))
	}
	return items
}

// takeList is goList for a list that the caller owns.
func takeList(list **C.char) []string {
	defer C.CSLDestroy(list)
	return goList(list)
}
