package reader

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/files"
)

// hdfProduct is an HDF5 or netCDF file: one of the hdfSensors, or else any cube.
var hdfProduct = product{
	recognise:  isHDF,
	open:       openHDF,
	extensions: hdfExtensions,
	list:       listHDF,
	isStray:    isAncillaryHDF,
}

var hdfExtensions = []string{".nc", ".nc4", ".h5", ".he5", ".hdf5"}

const (
	hdf5Signature    = "\x89HDF\r\n\x1a\n"
	classicSignature = "CDF"
)

func isHDF(f candidate) bool {
	// HDF5 allows a block of the user's own before its signature.
	mayStartLate := slices.Contains([]string{".h5", ".he5", ".hdf5"}, f.extension)
	return f.startsWith(hdf5Signature) || isClassicNetCDF(f) || (mayStartLate && !f.startsWith(hdf4Signature))
}

func isClassicNetCDF(f candidate) bool {
	return slices.ContainsFunc([]string{"\x01", "\x02", "\x05"}, func(version string) bool { return f.startsWith(classicSignature + version) })
}

// hdfSubdataset matches GDAL's name for one variable, which QGIS passes on. Its groups are the file, quoted or
// bare, and the variable.
var hdfSubdataset = regexp.MustCompile(`^(?i:NETCDF|HDF5|ZARR):(?:"(.+)"|([^"]+?))(?::([^:]+))?$`)

// openHDFSubdataset takes a name that matches hdfSubdataset.
func openHDFSubdataset(name string, o Options) (*Raster, error) {
	parts := hdfSubdataset.FindStringSubmatch(name)
	quoted, bare, variable := parts[1], parts[2], parts[3]
	f, err := inspect(quoted + bare)
	if err != nil {
		return nil, err
	}
	if o.Variable == "" {
		o.Variable = variable
	}
	if f.isFolder {
		return openAny(f.path, o)
	}
	r, err := openHDF(f, o)
	if err != nil {
		return nil, explainFailure(f, err)
	}
	return r, nil
}

// openZippedHDF unpacks the file first. Its chunks lie in any order, and a zip can only be read forwards.
func openZippedHDF(f candidate, o Options) (*Raster, error) {
	names := []string{f.name}
	if flags := flagsNameOf(f.name, files.List(f.folder)); flags != "" {
		names = append(names, flags)
	}
	return withUnpacked(func(folder string) (*Raster, error) {
		for _, name := range names {
			if err := saveCopy(folder+name, f.folder+name); err != nil {
				return nil, err
			}
		}
		unpacked := f
		unpacked.folder = folder
		unpacked.path = folder + f.name
		r, err := openHDF(unpacked, o)
		if err != nil {
			return nil, err
		}
		r.Files = []string{f.path}
		return r, nil
	})
}

func openHDF(f candidate, o Options) (*Raster, error) {
	if strings.HasPrefix(f.path, "/vsizip/") {
		return openZippedHDF(f, o)
	}
	if isClassicNetCDF(f) {
		if err := checkClassicLength(f); err != nil {
			return nil, err
		}
	}
	file, err := hdf.Open(f.path, o.DriverOptions)
	if err != nil {
		return nil, errUnreadableHDF(err)
	}
	// Closing frees what describing it took. Its pixels open it again.
	defer file.Close()
	r, err := readVariables(hdfInput{File: file, folder: f.folder, name: f.name, axes: o.Axes}, f.path, o)
	if err != nil {
		return nil, err
	}
	if r == nil {
		return openHDFImage(f.path, o)
	}
	if files.IsVirtual(f.path) && !isClassicNetCDF(f) {
		file.Stream()
	}
	return r, nil
}

// readVariables returns nil if what is wanted is not a cube.
func readVariables(in hdfInput, name string, o Options) (*Raster, error) {
	cube, err := describeHDF(in, o.Variable)
	if cube == nil || err != nil {
		return nil, err
	}
	cube.ignoresFills = o.OverridesNoData
	r, err := cube.raster(in.File, name)
	if err != nil {
		return nil, err
	}
	if o.Variable == "" {
		r.Notes = append(r.Notes, unreadNote(cube.unread(in.File), chooseVariable)...)
	}
	r.takes = takenOptions{variable: true, driverOptions: true, axes: true}
	return r, nil
}

func errUnreadableHDF(cause error) error {
	const remedy = "it may be damaged or cut short, so download it again"
	// GDAL says this of any name with a driver's prefix that it cannot open, though the file is there.
	if strings.Contains(cause.Error(), "No such file or directory") {
		return errors.New("it cannot be read as HDF5 or netCDF; " + remedy)
	}
	return fmt.Errorf("it cannot be read as HDF5 or netCDF: %w; %s", cause, remedy)
}

// openHDFImage leaves a single image to GDAL, as it has no axes to mistake.
func openHDFImage(name string, o Options) (*Raster, error) {
	r, err := openGDAL(name, o)
	if err != nil {
		return nil, err
	}
	if len(r.Bands) > 1 && slices.Contains([]string{"HDF5Image", "netCDF", gdal.ZarrDriver}, r.Format) {
		r.Close()
		return nil, errors.New("its cube is of a type whose axes cannot be read; save it as float32 or as integers")
	}
	return r, nil
}

func checkClassicLength(f candidate) error {
	file, err := files.Open(f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	return hdf.CheckClassicLength(file, f.size)
}
