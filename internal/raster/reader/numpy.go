package reader

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/matfile"
	"hsiclean/internal/format/npy"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// numpyProduct is one array in a .npy file, or several in a .npz. It has no extensions in the table,
// because a batch would take every array of a project for a scene.
var numpyProduct = product{recognise: isNumPy, open: openNumPy}

const npzExtension = ".npz"

// isNumPy leaves to ENVI a file that a header describes.
func isNumPy(f candidate) bool {
	if !f.startsWith(npy.Signature) && f.extension != ".npy" && f.extension != npzExtension {
		return false
	}
	names := files.List(f.folder)
	header, found := HeaderFor(f.name, names)
	return !found || !slices.Contains(DataFor(header, f.folder, names), f.name)
}

// numpyArray is a file, or a member of one.
type numpyArray struct {
	npy.Header
	name string
	size int64
	open func() (io.Reader, error)
}

func (a numpyArray) String() string { return strings.TrimSpace(text.Excerpt(a.name) + " " + a.Shape()) }

func openNumPy(f candidate, o Options) (r *Raster, err error) {
	file, err := files.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	arrays, err := listNumPy(f, file)
	if err != nil {
		return nil, err
	}
	chosen, err := chooseNumPy(arrays, o.Variable)
	if err != nil {
		return nil, err
	}
	centres := vectorAmong(arrays, spectral.NamesCentres)
	layout, err := numpyLayout(chosen, o.Axes, len(centres.Values))
	if err != nil {
		return nil, err
	}
	if chosen.size < layout.End() || layout.End()/matfile.MaxExpansion > f.size {
		return nil, fmt.Errorf("it is shorter than its array needs: %d bytes of %d; save or copy it again", min(chosen.size, f.size), layout.End())
	}
	pixels := storage.NewStreamed(layout, chosen.open, file)
	if chosen.name == "" && !files.IsVirtual(f.path) {
		pixels = storage.NewFlat(layout, file)
	}
	r = newRaster("NumPy", layout, pixels, f.path)
	r.takes = takenOptions{variable: chosen.name != "", axes: true}
	centres.Units = cmp.Or(centres.Units, unitsAmong(arrays))
	r.describeBy(centres, vectorAmong(arrays, spectral.NamesWidths))
	if o.Variable == "" {
		others := keep(arrays, func(a numpyArray) bool { return a.name != chosen.name && len(a.Dims) > 1 })
		r.Notes = append(r.Notes, unreadNote(numpyLabels(others), chooseVariable)...)
	}
	return r, nil
}

func listNumPy(f candidate, file files.File) (arrays []numpyArray, err error) {
	arrays = []numpyArray{{size: f.size, open: func() (io.Reader, error) { return io.NewSectionReader(file, 0, f.size), nil }}}
	if f.extension == npzExtension && !f.startsWith(npy.Signature) {
		archive, err := zip.NewReader(file, f.size)
		if err != nil {
			return nil, errors.New("it is not a whole .npz file; save or copy it again")
		}
		arrays = nil
		for _, member := range archive.File {
			open := func() (io.Reader, error) { return member.Open() }
			arrays = append(arrays, numpyArray{name: files.Stem(member.Name), size: int64(member.UncompressedSize64), open: open})
		}
	}
	for i, a := range arrays {
		content, err := a.open()
		if err != nil {
			return nil, damagedArchive(err)
		}
		if arrays[i].Header, err = npy.ReadHeader(content); err != nil {
			return nil, err
		}
	}
	return arrays, nil
}

func numpyLabels(arrays []numpyArray) (labels []string) {
	for _, a := range arrays {
		labels = append(labels, a.String())
	}
	return labels
}

func chooseNumPy(arrays []numpyArray, wanted string) (numpyArray, error) {
	matches := narrow(arrays, func(a numpyArray) bool { return len(a.Dims) >= hdf.CubeAxes })
	cubes := matches
	matches = narrow(matches, func(a numpyArray) bool { return a.Descr != "|b1" })
	if wanted != "" {
		matches = keep(arrays, func(a numpyArray) bool { return a.name == wanted || a.name == "" })
	}
	if len(matches) != 1 {
		return numpyArray{}, fmt.Errorf("choose one of its arrays with --variable: %s", strings.Join(numpyLabels(cubes[:min(len(cubes), subdatasetsShown)]), ", "))
	}
	a := matches[0]
	if a.Type == "" {
		return a, fmt.Errorf("its array is of the type %q; save it as integers, float32 or float64", cmp.Or(a.Descr, "record"))
	}
	if !hdf.IsCube(&gdal.Variable{Array: gdal.Array{Dims: a.Dims, Type: a.Type}, DimNames: make([]string, len(a.Dims))}) {
		return a, fmt.Errorf("its array %s is no cube; reshape it to rows, columns and bands", a)
	}
	return a, nil
}

// numpyLayout follows the user, or else the only axis that is as long as the wavelengths.
func numpyLayout(a numpyArray, axes string, wavelengths int) (raw.Layout, error) {
	band := slices.Index(a.Dims, int64(wavelengths))
	if axes == "" && len(a.Dims) == hdf.CubeAxes && band >= 0 && !slices.Contains(a.Dims[band+1:], int64(wavelengths)) {
		axes = []string{bandsFirst, bandsBetween, bandsLast}[band]
	}
	if axes == "" {
		return raw.Layout{}, fmt.Errorf("cannot tell which axis of %s holds the bands; give their order with --axes, such as --axes row,column,band", a)
	}
	layout, err := layoutByAxes(axes, a.Type, a.Dims, a.IsFortran)
	layout.Offset, layout.Swapped = a.Offset, a.IsSwapped
	return layout, err
}

// vectorAmong is empty if none of that name can be read.
func vectorAmong(arrays []numpyArray, isNamedSo func(name string) bool) hdf.Vector {
	for _, a := range arrays {
		if !isNamedSo(a.name) || a.Type == "" || len(a.Dims) != 1 || a.Dims[0] > bandlist.MaxBands {
			continue
		}
		content, _ := a.open()         // it has just been opened,
		_, _ = npy.ReadHeader(content) // and its header read
		values, _ := a.ReadAll(content)
		for i, value := range values {
			values[i] = gdal.AsWritten(value, a.Type)
		}
		return hdf.Vector{Values: values, Units: spectral.UnitIn(a.name)}
	}
	return hdf.Vector{}
}

func (r *Raster) describeBy(centres, widths hdf.Vector) {
	d := detector{bands: r.Bands, variable: &gdal.Variable{Array: gdal.Array{Path: "/its array"}}}
	if err := d.describe(hdf.Spectra{Wavelengths: centres, Widths: widths}); err != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("its wavelengths or widths are ignored, because they are not %d, as its bands are", len(r.Bands)))
	}
}

// unitsAmong reads a string such as wavelength_units, which NumPy stores in UTF-32.
func unitsAmong(arrays []numpyArray) string {
	const longest = 256
	for _, a := range arrays {
		if !spectral.NamesUnits(a.name) || a.Type != "" {
			continue
		}
		content, _ := a.open() // it has just been opened
		stored, _ := io.ReadAll(io.LimitReader(content, a.Offset+longest))
		if units := spectral.UnitIn(strings.ReplaceAll(string(stored[min(a.Offset, int64(len(stored))):]), "\x00", "")); units != "" {
			return units
		}
	}
	return ""
}
