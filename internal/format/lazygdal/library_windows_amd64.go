package lazygdal

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

type library struct{ handle windows.Handle }

func open(name string) (library, error) {
	// The flag has Windows look beside the DLL for the others that it needs.
	handle, err := windows.LoadLibraryEx(name, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return library{handle}, err
}

func (l library) symbol(name string) unsafe.Pointer {
	address, _ := windows.GetProcAddress(l.handle, name) // 0 tells all
	return unsafe.Add(nil, address)
}

func (l library) close() { _ = windows.FreeLibrary(l.handle) } // it is of no use either way
