package lazygdal

// #include "table_windows.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Load finds GDAL and fills the table, once. Without it, a call into GDAL ends the process.
var Load = sync.OnceValue(func() error {
	err := loadFirst(candidates())
	if err != nil {
		return fmt.Errorf("%w; install QGIS, or set %s to the DLL of GDAL 3.6 or later", err, chosenVariable)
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
func loadFirst(libraries []string) error {
	var failures []error
	for _, name := range libraries {
		err := load(name)
		if err == nil {
			return nil
		}
		failures = append(failures, fmt.Errorf("%s cannot serve as GDAL: %w", name, err))
	}
	if failures == nil {
		return errors.New("no DLL of GDAL was found")
	}
	return failures[0]
}

func load(name string) error {
	// The flag has Windows look beside the DLL for the others that it needs.
	library, err := windows.LoadLibraryEx(name, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	if err != nil {
		return err
	}
	functions := table()
	addresses := make([]uintptr, len(functions))
	for i, function := range functions {
		addresses[i], err = windows.GetProcAddress(library, C.GoString(function.name))
		if err != nil {
			_ = windows.FreeLibrary(library) // it is of no use either way
			return fmt.Errorf("it lacks %s", C.GoString(function.name))
		}
	}
	for i, function := range functions {
		atomic.StoreUintptr((*uintptr)(unsafe.Pointer(function.slot)), addresses[i])
	}
	return nil
}

func table() []C.lazy_function {
	var count C.int
	first := C.lazy_functions(&count)
	return unsafe.Slice(first, count)
}
