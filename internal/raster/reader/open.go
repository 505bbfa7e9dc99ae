package reader

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/raster/files"
)

// Options choose among the arrays of a file.
type Options struct {
	Variable string
	// Axes names the axes of a cube, in the order of the file.
	Axes string
	// ShapeRows and ShapeColumns give the image size of a bands-by-pixels matrix.
	ShapeRows, ShapeColumns int
	// DriverOptions are GDAL's open options, as KEY=VALUE.
	DriverOptions []string
	// OverridesNoData says that the caller replaces the nodata value, so fill must be read as it is stored.
	OverridesNoData bool
}

// Open reads a product's metadata. Its errors leave it to the caller to name the file.
func Open(name string, o Options) (*Raster, error) {
	r, err := openAny(name, o)
	if err != nil {
		return nil, err
	}
	if err := r.takes.check(o, r.Format); err != nil {
		r.Close()
		return nil, err
	}
	r.Notes = slices.Concat(r.Notes, r.FindStated(), r.DropNonFinitePlacement())
	return r, nil
}

func (takes takenOptions) check(o Options, format string) error {
	if o.ShapeRows != 0 && !takes.shape {
		return fault.Usage("--shape is for MAT files; leave it out")
	}
	if o.Axes != "" && !takes.axes {
		return fault.Usage("--axes is for the cubes of HDF5, netCDF, Zarr and NumPy files, and the pages of a TIFF; leave it out")
	}
	if (o.Variable != "" && !takes.variable) || (len(o.DriverOptions) > 0 && !takes.driverOptions) {
		return fault.Usage("this %s file takes no --variable or --oo; leave it out", format)
	}
	return nil
}

func openAny(name string, o Options) (*Raster, error) {
	if isFlatURL(name) || isHDFURL(name) {
		name = "/vsicurl/" + name
	}
	f, err := inspect(name)
	if errors.Is(err, errAbsent) && hdfSubdataset.MatchString(name) {
		return openHDFSubdataset(name, o)
	}
	if errors.Is(err, errAbsent) && mayBeSubdataset(name) {
		return openGDAL(name, o)
	}
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(table, func(p product) bool { return p.recognise(f) }) // the last takes anything
	r, err := table[first].open(f, o)
	if err != nil {
		return nil, explainFailure(f, err)
	}
	return r, nil
}

func mayBeSubdataset(name string) bool {
	afterDrive := strings.TrimPrefix(name, filepath.VolumeName(name))
	return strings.Contains(afterDrive, ":") || files.IsVirtual(name)
}

// candidate is a file or folder to recognise. Its path is folder + name.
type candidate struct {
	path, folder, name string
	extension          string // in lower case
	isFolder           bool
	size               int64
	start              []byte // up to signatureBytes
}

// signatureBytes reach the end of a MAT file's header, which is the longest signature.
const signatureBytes = 128

var errAbsent = errors.New("there is no such file; check the path")

func inspect(name string) (candidate, error) {
	size, isFolder, err := files.Stat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return candidate{}, errAbsent
	}
	if err != nil {
		return candidate{}, err
	}
	f := candidate{path: name, extension: files.Extension(name), isFolder: isFolder, size: size}
	f.folder, f.name = filepath.Split(name)
	if isFolder {
		return f, nil
	}
	if size == 0 {
		return candidate{}, errors.New("it is empty; copy or download it again")
	}
	f.start, err = files.ReadStart(name, signatureBytes)
	return f, err
}

func (f candidate) startsWith(signature string) bool {
	return strings.HasPrefix(string(f.start), signature)
}
