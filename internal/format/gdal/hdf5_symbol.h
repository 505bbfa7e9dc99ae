// hdf5_symbol finds a function in the HDF5 library that GDAL has loaded, if it has.
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static void *hdf5_symbol(const char *name) {
	HMODULE library = GetModuleHandleA("hdf5.dll");
	return library ? (void *)GetProcAddress(library, name) : NULL;
}
#else
#define _GNU_SOURCE
#include <dlfcn.h>

static void *hdf5_symbol(const char *name) { return dlsym(RTLD_DEFAULT, name); }
#endif
