package reader

import (
	"fmt"
	"io"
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

// hdfSensor is the reader of one mission's files, which it knows by their contents.
type hdfSensor struct {
	// cubes returns the variables that make up the product's cube, or nil if the file is not its own.
	cubes func(f *hdf.File) []*gdal.Variable
	// read describes some of those.
	read func(in hdfInput, cubes []*gdal.Variable) (*hdfCube, error)
	// isAncillary, if set, reports a file of the product that holds no spectra, and ancillaryName its name.
	isAncillary   func(f *hdf.File) bool
	ancillaryName *regexp.Regexp
}

var hdfSensors = []hdfSensor{emitSensor, prismaSensor, neonSensor, avirisSensor, paceSensor, tanagerSensor}

// hdfInput is an open file, with what the user said of it.
type hdfInput struct {
	*hdf.File
	// name is the file's, without its folder.
	name string
	// axes is the value of --axes.
	axes string
}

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
var hdfSubdataset = regexp.MustCompile(`^(?i:NETCDF|HDF5):(?:"(.+)"|([^"]+?))(?::([^:]+))?$`)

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
	return openHDF(f, o)
}

// openZippedHDF unpacks the file first. Its chunks lie in any order, and a zip can only be read forwards.
func openZippedHDF(f candidate, o Options) (*Raster, error) {
	packed, err := files.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer packed.Close()
	return withUnpacked(func(folder string) (*Raster, error) {
		unpacked := f
		unpacked.folder = folder
		unpacked.path = folder + f.name
		if err := save(unpacked.path, io.NewSectionReader(packed, 0, f.size)); err != nil {
			return nil, err
		}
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
		return nil, fmt.Errorf("it cannot be read as HDF5 or netCDF: %w; it may be damaged or cut short, so download it again", err)
	}
	// Closing frees what describing it took. Its pixels open it again.
	defer file.Close()
	cube, err := describeHDF(hdfInput{File: file, name: f.name, axes: o.Axes}, o.Variable)
	if err != nil {
		return nil, err
	}
	if cube == nil {
		return openGDAL(f.path, o) // single images have no axes to mistake
	}
	r, err := cube.raster(file, f.path)
	if err != nil {
		return nil, err
	}
	if files.IsVirtual(f.path) && !isClassicNetCDF(f) {
		file.Stream()
	}
	r.takes = takenOptions{variable: true, driverOptions: true, axes: true}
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

// describeHDF returns nil if what is wanted is not a cube.
func describeHDF(in hdfInput, variable string) (*hdfCube, error) {
	isUnwanted := func(v *gdal.Variable) bool { return variable != "" && !hdf.IsCalled(v, variable) }
	for _, sensor := range hdfSensors {
		cubes := slices.DeleteFunc(sensor.cubes(in.File), isUnwanted)
		if len(cubes) > 0 {
			return sensor.read(in, cubes)
		}
	}
	chosen, err := chooseCube(in.Variables, variable)
	if chosen == nil {
		return nil, err
	}
	return readAnyCube(in, chosen)
}

// chooseCube returns the one that is wanted, or else the only one. It returns nil for what is only an image.
func chooseCube(all []*gdal.Variable, wanted string) (*gdal.Variable, error) {
	var cubes, matches []*gdal.Variable
	for _, v := range all {
		hasBands := v.Type != "" && len(v.Dims) >= hdf.CubeAxes
		if hasBands {
			cubes = append(cubes, v)
		}
		isWanted := wanted != "" && hdf.IsCalled(v, wanted)
		if isWanted && v.Path == "/"+strings.Trim(wanted, "/") {
			matches = []*gdal.Variable{v}
			break
		}
		if isWanted || (wanted == "" && hdf.IsCube(v)) {
			matches = append(matches, v)
		}
	}
	if wanted == "" && len(matches) == 0 {
		matches = cubes
	}
	switch {
	case len(cubes) == 0, len(matches) == 1 && len(matches[0].Dims) < hdf.CubeAxes:
		return nil, nil
	case len(matches) == 1 && !hdf.IsCube(matches[0]):
		return nil, fmt.Errorf("%s is not numbers by band, row and column; save one cube of it", hdf.Describe(matches[0]))
	case len(matches) == 1:
		return matches[0], nil
	}
	var choices []string
	for _, v := range cubes[:min(len(cubes), subdatasetsShown)] {
		choices = append(choices, hdf.Describe(v))
	}
	return nil, fmt.Errorf("choose one of its cubes with --variable: %s", strings.Join(choices, ", "))
}

// cubesAt returns the cubes that lie at any of the paths.
func cubesAt(f *hdf.File, paths ...string) (cubes []*gdal.Variable) {
	for _, at := range paths {
		v := f.At(at)
		if v != nil && hdf.IsCube(v) {
			cubes = append(cubes, v)
		}
	}
	return cubes
}

// firstCubeAt is cubesAt for paths that are alternatives.
func firstCubeAt(f *hdf.File, paths ...string) []*gdal.Variable {
	cubes := cubesAt(f, paths...)
	return cubes[:min(len(cubes), 1)]
}

// The orders that the missions specify.
const (
	bandsFirst   = "band,row,column"
	bandsBetween = "row,band,column"
	bandsLast    = "row,column,band"
)

// axesOf follows the user, or else the file, or else the product's specification, if there is one.
func (in hdfInput) axesOf(cube *gdal.Variable, specified string) (hdf.Axes, error) {
	if in.axes != "" {
		return hdf.ParseAxes(in.axes, cube)
	}
	axes, err := in.FindAxes(cube)
	if err != nil && specified != "" {
		return hdf.ParseAxes(specified, cube)
	}
	return axes, err
}

func listHDF(_ string, names []string) (scenes []Scene, notScenes []string) {
	for _, name := range names {
		isOurs := func(s hdfSensor) bool { return s.ancillaryName != nil && s.ancillaryName.MatchString(name) }
		if slices.ContainsFunc(hdfSensors, isOurs) {
			notScenes = append(notScenes, name)
		}
	}
	return nil, notScenes
}

// isAncillaryHDF finds masks and geometry that were renamed. A damaged file is a scene, and fails as such.
func isAncillaryHDF(name string) bool {
	if files.Extension(name) != ".nc" {
		return false
	}
	file, err := hdf.Open(name, nil)
	if err != nil {
		return false
	}
	defer file.Close()
	return slices.ContainsFunc(hdfSensors, func(s hdfSensor) bool { return s.isAncillary != nil && s.isAncillary(file) })
}
