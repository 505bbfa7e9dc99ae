// Package hdf reads HDF5 and netCDF files as plain variables, and applies the CF conventions to them.
//
// GDAL's raster view of such files guesses the axes and turns images over, differently by version, so it is
// never used. The package knows no product. Paths start with a slash; the root group's is empty.
package hdf

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/text"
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

// File is open for reading, from any goroutine.
type File struct {
	gdal.Contents
	// Format is netCDF or HDF5.
	Format string

	name, driver string
	options      []string
	dataset      *gdal.Dataset // nil after Close
}

// Open prefers the netCDF driver, which reads most HDF5 files too, and tells their chunks in every version.
func Open(name string, options []string) (*File, error) {
	libraries.Lock()
	defer libraries.Unlock()
	var failure error
	for _, driver := range []string{netCDFDriver, hdf5Driver} {
		d, err := gdal.OpenVariables(name, driver, options)
		if err != nil {
			failure = err
			continue
		}
		f := &File{Contents: d.Contents(deepestGroup, mostMembers), name: name, driver: driver, options: options, dataset: d}
		f.Format = f.format()
		return f, nil
	}
	return nil, failure
}

func (f *File) format() string {
	extension := strings.ToLower(path.Ext(f.name))
	if strings.HasPrefix(extension, ".h") {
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
	return f.withDataset(v, func(d *gdal.Dataset) error { return d.ReadBox(v.Path, first, count, t, data) })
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

// At returns the variable at a path, or nil.
func (f *File) At(at string) *gdal.Variable {
	return f.First(func(v *gdal.Variable) bool { return v.Path == at })
}

// First returns the first variable that suits, or nil.
func (f *File) First(suits func(v *gdal.Variable) bool) *gdal.Variable {
	index := slices.IndexFunc(f.Variables, suits)
	if index < 0 {
		return nil
	}
	return f.Variables[index]
}

// Nearest returns the variables that suit, with those that share most groups with `to` first.
func (f *File) Nearest(to *gdal.Variable, suits func(v *gdal.Variable) bool) []*gdal.Variable {
	found := slices.DeleteFunc(slices.Clone(f.Variables), func(v *gdal.Variable) bool { return !suits(v) })
	slices.SortStableFunc(found, func(a, b *gdal.Variable) int { return sharedGroups(b, to) - sharedGroups(a, to) })
	return found
}

func sharedGroups(a, b *gdal.Variable) (count int) {
	for group := Group(a); group != ""; group = group[:strings.LastIndexByte(group, '/')] {
		if strings.HasPrefix(b.Path, group+"/") {
			count++
		}
	}
	return count
}

// Root returns the file's own attributes.
func (f *File) Root() gdal.Attributes { return f.Groups[""] }

// Count is the number of values in a variable. It is a float because a damaged file may claim any size.
func Count(v *gdal.Variable) float64 {
	count := 1.0
	for _, size := range v.Dims {
		count *= float64(size)
	}
	return count
}

// Name is a variable's name without its groups.
func Name(v *gdal.Variable) string { return path.Base(v.Path) }

// Group is the path of the group that holds a variable.
func Group(v *gdal.Variable) string { return v.Path[:strings.LastIndexByte(v.Path, '/')] }

// Label names a variable in a message, as --variable takes it.
func Label(v *gdal.Variable) string { return text.OneLine(v.Path[1:]) }

// IsCalled matches a name, or the end of a path.
func IsCalled(v *gdal.Variable, wanted string) bool {
	// GDAL's subdataset names have underscores for spaces.
	spell := strings.NewReplacer(" ", "_").Replace
	return strings.HasSuffix(spell(v.Path), "/"+spell(strings.Trim(wanted, "/")))
}
