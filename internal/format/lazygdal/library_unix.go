//go:build (linux || darwin) && (amd64 || arm64)

package lazygdal

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

typedef struct { void *handle; char *failure; } opening;

// The failure is read in the same call, because it belongs to the thread. Package gdal looks for HDF5 among the global symbols.
static opening open_library(const char *name) {
	void *handle = dlopen(name, RTLD_LAZY | RTLD_GLOBAL);
	return (opening){handle, handle ? NULL : strdup(dlerror())};
}
*/
import "C"

import (
	"errors"
	"path/filepath"
	"strings"
	"unsafe"

	"hsiclean/internal/format/gdal"
)

func init() { gdal.LoadWith(Load) }

type library struct{ handle unsafe.Pointer }

func open(name string) (library, error) {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	opened := C.open_library(text)
	if opened.handle != nil {
		return library{opened.handle}, nil
	}
	defer C.free(unsafe.Pointer(opened.failure))
	// The loader names the file at fault, which may be one that GDAL needs.
	cause, isOwnFault := strings.CutPrefix(C.GoString(opened.failure), name+": ")
	if isOwnFault && !filepath.IsAbs(name) {
		return library{}, errAbsent
	}
	return library{}, errors.New(cause)
}

func (l library) symbol(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.dlsym(l.handle, text)
}

func (l library) close() { C.dlclose(l.handle) }
