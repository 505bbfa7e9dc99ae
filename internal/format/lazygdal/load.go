//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package lazygdal

// #include <stdlib.h>
// #include "table.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"
)

var oldestRelease = []int{3, 6}

// errAbsent is for a bare name that the system's loader does not know.
var errAbsent = errors.New("no " + libraryNoun + " of GDAL was found")

// Load finds GDAL and fills the table, once. Without it, a call into GDAL ends the process.
var Load = sync.OnceValue(func() error {
	err := loadFirst(candidates())
	if err != nil {
		return fmt.Errorf("%w; install %s, or set %s to the %s of GDAL 3.6 or later", err, providers, chosenVariable, libraryNoun)
	}
	return nil
})

//export loadGDALOrExit
func loadGDALOrExit() {
	if err := Load(); err != nil {
		fmt.Fprintln(os.Stderr, "hsiclean:", err)
		os.Exit(1)
	}
}

// loadFirst passes over what is damaged or too old. If all are, it tells of the first.
func loadFirst(names []string) error {
	var failure error
	for _, name := range names {
		err := load(name)
		if err == nil {
			return nil
		}
		if failure == nil && !errors.Is(err, errAbsent) {
			failure = fmt.Errorf("%s cannot serve as GDAL: %w", name, err)
		}
	}
	return cmp.Or(failure, errAbsent)
}

func load(name string) error {
	gdal, err := open(name)
	if err != nil {
		return err
	}
	addresses, err := resolve(gdal)
	if err != nil {
		gdal.close()
		return err
	}
	// Other threads call GDAL as soon as a slot is filled, so it must know its folders by then.
	configure(gdal, dataFolders(name))
	for i, function := range table() {
		atomic.StorePointer(function.slot, addresses[i])
	}
	return nil
}

// resolve returns the address of each function in the table.
func resolve(gdal library) (addresses []unsafe.Pointer, err error) {
	release := releaseOf(gdal)
	if release != "" && slices.Compare(numbersIn(release), oldestRelease) < 0 {
		return nil, fmt.Errorf("it is release %s", release)
	}
	for _, function := range table() {
		name := C.GoString(function.name)
		address := gdal.symbol(name)
		if address == nil {
			return nil, fmt.Errorf("it lacks %s", name)
		}
		addresses = append(addresses, address)
	}
	return addresses, nil
}

func releaseOf(gdal library) string {
	versionInfo := gdal.symbol("GDALVersionInfo")
	if versionInfo == nil {
		return ""
	}
	request := C.CString("RELEASE_NAME")
	defer C.free(unsafe.Pointer(request))
	return C.GoString(C.call_version_info(versionInfo, request))
}

// configure uses GDAL's own calls, because on Windows a DLL may not see a change to the environment.
func configure(gdal library, folders map[string]string) {
	for variable, folder := range folders {
		key, value := C.CString(variable), C.CString(folder)
		if variable == projVariable {
			C.call_set_proj_search_paths(gdal.symbol("OSRSetPROJSearchPaths"), value)
		} else {
			C.call_set_config_option(gdal.symbol("CPLSetConfigOption"), key, value)
		}
		C.free(unsafe.Pointer(key))
		C.free(unsafe.Pointer(value))
	}
}

func table() []C.lazy_function {
	var count C.int
	first := C.lazy_functions(&count)
	return unsafe.Slice(first, count)
}
