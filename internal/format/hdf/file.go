// Package hdf reads HDF5, netCDF and Zarr files as plain variables, and applies the CF conventions to them.
//
// GDAL's raster view of such files guesses the axes and turns images over, differently by version, so this
// package never uses it. It knows no product. Paths start with a slash; the root group's is empty.
package hdf

import (
	"fmt"
	"path"
	"strings"
	"sync"
	"sync/atomic"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

const (
	netCDFDriver = "netCDF"
	hdf5Driver   = "HDF5"

	deepestGroup = 16
	mostMembers  = 20_000
	// mostValues bounds a variable that is read whole, such as the latitudes.
	mostValues = 1 << 27
)

// libraries is held during every read, because HDF5 may be built without locks of its own.
var libraries sync.Mutex

// Alone runs other calls of those libraries while no file is being read.
func Alone(call func() error) error {
	libraries.Lock()
	defer libraries.Unlock()
	return call()
}

// File is open for reading, from any goroutine.
type File struct {
	gdal.Contents
	// Format is netCDF, HDF5 or Zarr.
	Format string

	name, driver string
	options      []string
	dataset      *gdal.Dataset // nil after Close
	// plain, if not nil, is the same file through the HDF5 driver. The netCDF library hides h5py's booleans.
	plain *File

	// stack, if not nil, is the variable that Stack made of the members.
	stack         *gdal.Variable
	members       []*gdal.Variable
	lastMember    atomic.Pointer[gdal.Variable]
	memberChanges atomic.Int64
}

// Open prefers the netCDF driver, which reads most HDF5 files too, and tells their chunks in every version.
func Open(name string, options []string) (*File, error) {
	f, err := openWith(name, netCDFDriver, options)
	if err != nil {
		return openWith(name, hdf5Driver, options)
	}
	if strings.HasPrefix(extensionOf(name), ".nc") {
		return f, nil
	}
	plain, err := openWith(name, hdf5Driver, nil)
	if err != nil {
		return f, nil //nolint:nilerr // it is classic netCDF
	}
	plain.Close()
	if plain.First(f.takesForText) != nil {
		f.Close()
		return plain, nil
	}
	f.plain = plain
	return f, nil
}

// takesForText reports floats of 16 bits, which the netCDF library misreads so or refuses, depending on its version.
func (f *File) takesForText(plain *gdal.Variable) bool {
	if !plain.Type.IsFloat() {
		return false
	}
	own := f.At(plain.Path)
	return own != nil && own.Type == ""
}

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

func openWith(name, driver string, options []string) (*File, error) {
	libraries.Lock()
	defer libraries.Unlock()
	d, err := gdal.OpenVariables(name, driver, options)
	if err != nil {
		return nil, err
	}
	f := &File{Contents: d.Contents(deepestGroup, mostMembers), name: name, driver: driver, options: options, dataset: d}
	f.Format = f.format()
	return f, nil
}

func (f *File) format() string {
	if strings.HasPrefix(extensionOf(f.name), ".h") {
		return hdf5Driver
	}
	return netCDFDriver
}

// Close frees the libraries' caches. A later read opens the file again.
func (f *File) Close() {
	libraries.Lock()
	defer libraries.Unlock()
	_ = f.dataset.Close() // nothing was written
	f.dataset = nil
}

// Stream makes later reads of an HDF5 file go through the HDF5 driver. In a virtual file
// system the netCDF driver keeps every page that it has read in memory.
func (f *File) Stream() {
	f.Close()
	f.driver = hdf5Driver
}

func (f *File) withDataset(v *gdal.Variable, read func(d *gdal.Dataset) error) error {
	libraries.Lock()
	defer libraries.Unlock()
	if f.dataset == nil {
		d, err := gdal.OpenVariables(f.name, f.driver, f.options)
		if err != nil {
			return err
		}
		f.dataset = d
	}
	if err := read(f.dataset); err != nil {
		return fmt.Errorf("%s: %w", Label(v), err)
	}
	return nil
}

// ReadBox fills data with a part of a variable, in the order of its axes.
func (f *File) ReadBox(v *gdal.Variable, first, count []int64, t raw.Type, data []byte) error {
	if v == f.stack {
		return f.readMembers(first, count, t, data)
	}
	err := f.withDataset(v, func(d *gdal.Dataset) error { return d.ReadBox(v.Path, first, count, t, data) })
	if err != nil && f.Format == hdf5Driver { // GDAL does not tell a missing filter from damage
		return fmt.Errorf("%w (if it is packed with LZF, Blosc or the like, save it with gzip)", err)
	}
	return err
}

// Values reads a whole variable, as it is stored.
func (f *File) Values(v *gdal.Variable) ([]float64, error) {
	count := Count(v)
	if v.Type == "" || count < 1 || count > mostValues {
		return nil, fmt.Errorf("%s does not hold 1 to %d numbers; check the file", Label(v), mostValues)
	}
	values := make([]float64, int(count))
	err := f.ReadBox(v, make([]int64, len(v.Dims)), v.Dims, raw.Float64, buffer.Bytes(values))
	return values, unreadable(err)
}

// Text reads the string or the number at a path of an HDF5 file. It is empty if there is no such variable.
// It never uses the netCDF library, which overruns its memory on a string of fixed length.
func (f *File) Text(at string) (string, error) {
	v := f.At(at)
	if v == nil {
		return "", nil
	}
	libraries.Lock()
	defer libraries.Unlock()
	d, err := gdal.OpenVariables(f.name, hdf5Driver, nil)
	if err != nil {
		return "", unreadable(fmt.Errorf("%s: %w", Label(v), err))
	}
	defer d.Close()
	found, err := d.ReadText(v)
	if err != nil {
		return "", unreadable(fmt.Errorf("%s: %w", Label(v), err))
	}
	return found, nil
}

func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot read %w; the file may be damaged, so download it again", err)
}
