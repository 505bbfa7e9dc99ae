package gdal

// #include <gdal.h>
import "C"

import (
	"cmp"
	"fmt"
)

// Identify names the driver that would open a file, or returns "".
func Identify(name string) (driver string) {
	register()
	var m memory
	defer m.free()
	listen(func() {
		if handle := C.GDALIdentifyDriverEx(m.text(name), C.GDAL_OF_RASTER, nil, nil); handle != nil {
			driver = C.GoString(C.GDALGetDriverShortName(handle))
		}
	})
	return driver
}

func (m *memory) driver(name string) C.GDALDriverH {
	register()
	return C.GDALGetDriverByName(m.text(name))
}

// HasDriver is false too for a plugin that GDAL knows of, and cannot load.
func HasDriver(name string) (has bool) {
	var m memory
	defer m.free()
	handle := m.driver(name)
	listen(func() { has = handle != nil && C.GDALGetMetadata(C.GDALMajorObjectH(handle), nil) != nil })
	return has
}

// CheckDriver tells a GDAL that lacks a driver from a file that is damaged.
func CheckDriver(name string) error {
	if HasDriver(name) {
		return nil
	}
	return fmt.Errorf("this GDAL (%s) has no %s driver, or cannot load it; install the driver (with conda, libgdal-%s), and check GDAL_SKIP and GDAL_DRIVER_PATH",
		Version(), name, cmp.Or(condaPackages[name], "core"))
}

var condaPackages = map[string]string{"HDF4": "hdf4", "HDF5": "hdf5", "netCDF": "netcdf", "JP2OpenJPEG": "jp2openjpeg"}

// CheckOptions refuses creation options that the driver does not know.
func CheckOptions(driver string, options []string) error {
	var m memory
	defer m.free()
	return try(func() bool { return C.GDALValidateCreationOptions(m.driver(driver), m.list(options)) != 0 })
}
