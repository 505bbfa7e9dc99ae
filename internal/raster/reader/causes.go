package reader

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/matfile"
)

// explainFailure puts the cause in place of an error that would blame a file that may be sound, or never was a raster.
func explainFailure(f candidate, err error) error {
	if webPage.Match(f.start) && !strings.HasPrefix(f.extension, ".htm") {
		return errors.New("it is a web page, not a raster, so its download may have failed; log in if the site asks for that, and download it again")
	}
	driver := driverFor(f)
	if driver == "" || errors.Is(err, fault.ErrUsage) || gdal.CheckLoadable() != nil {
		return err
	}
	if driver == jpeg2000Driver && slices.ContainsFunc(otherJPEG2000Drivers, gdal.HasDriver) {
		return err
	}
	return cmp.Or(gdal.CheckDriver(driver), err)
}

// webPage matches the start of what a server sends in place of a file, such as its login page.
var webPage = regexp.MustCompile(`(?i)^\x{feff}?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head)\b`)

const jpeg2000Driver = "JP2OpenJPEG"

var otherJPEG2000Drivers = []string{"JP2KAK", "JP2ECW", "JP2MrSID"}

// driverFor knows the formats that a GDAL may be built without. It is "" for others.
func driverFor(f candidate) string {
	switch {
	case f.startsWith(hdf5Signature), matfile.Version(f.start) > matVersion5:
		return "HDF5"
	case isClassicNetCDF(f):
		return "netCDF"
	case f.startsWith(hdf4Signature):
		return "HDF4"
	case f.startsWith("\x00\x00\x00\x0cjP  "), f.startsWith("\xff\x4f\xff\x51"):
		return jpeg2000Driver
	case isZarr(f):
		return "Zarr"
	}
	return ""
}
