package reader

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/matfile"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/storage"
)

// matProduct is a MATLAB file of version 5, or of version 7.3, which is HDF5.
var matProduct = product{
	recognise:  func(f candidate) bool { return matfile.Version(f.start) != notMAT || f.extension == matExtension },
	open:       openMAT,
	extensions: []string{matExtension},
}

const (
	matExtension = ".mat"
	// What matfile.Version returns.
	notMAT      = 0
	matVersion5 = 5
)

func openMAT(f candidate, o Options) (*Raster, error) {
	switch matfile.Version(f.start) {
	case notMAT:
		return nil, errors.New("it is not a MAT file of version 5 or 7.3; in MATLAB, save it again with -v7")
	case matVersion5:
		return openMAT5(f, o)
	}
	arrays, err := listMAT73(f.path)
	if err != nil {
		return nil, err
	}
	return matRaster(f, nil, arrays, o)
}

func openMAT5(f candidate, o Options) (r *Raster, err error) {
	file, err := files.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	arrays, err := matfile.List(file, f.size)
	if err != nil {
		return nil, err
	}
	return matRaster(f, file, arrays, o)
}

// matRaster chooses the cube. The raster takes over `file`, which is nil for version 7.3.
func matRaster(f candidate, file files.File, arrays []matfile.Array, o Options) (*Raster, error) {
	chosen, err := matfile.Choose(arrays, o.Variable, o.ShapeRows, o.ShapeColumns)
	if err != nil {
		return nil, err
	}
	if chosen.Layout.End()/matfile.MaxExpansion > f.size {
		return nil, fmt.Errorf("%s would expand over %d times, which is past the limit; check the file", chosen.String(), matfile.MaxExpansion)
	}
	pixels := storage.NewFlat(chosen.Layout, file)
	if chosen.Inflate != nil {
		pixels = storage.NewStreamed(chosen.Layout, chosen.Inflate, file)
	}
	r := newRaster("MAT", chosen.Layout, pixels, f.path)
	r.takes = takenOptions{variable: true, shape: true}
	if o.Variable == "" && len(arrays) > 1 {
		r.Notes = append(r.Notes, "read the variable "+chosen.String())
		r.Notes = append(r.Notes, unreadNote(otherImages(arrays, chosen.Name), chooseVariable)...)
	}
	for i := range chosen.Wavelengths {
		r.Bands[i].Wavelength = &chosen.Wavelengths[i]
		r.Bands[i].Units = chosen.Units
	}
	return r, nil
}

func otherImages(arrays []matfile.Array, chosen string) (labels []string) {
	for _, a := range arrays {
		if a.Name != chosen && len(a.Dims) > 1 && slices.Min(a.Dims[:2]) > 1 {
			labels = append(labels, a.String())
		}
	}
	return labels
}

// listMAT73 shows HDF5 arrays as MATLAB does: the same bytes, with the axes listed in reverse.
func listMAT73(name string) (arrays []matfile.Array, err error) {
	d, err := gdal.OpenArrays(name, "HDF5")
	if err != nil {
		return nil, fmt.Errorf("GDAL cannot open it: %w; download it again, or save it with -v7", err)
	}
	defer d.Close()
	for _, stored := range d.Arrays(matfile.MaxNesting, matfile.MaxElements) {
		if len(stored.Dims) == 0 || slices.Min(stored.Dims) < 1 {
			continue
		}
		a := matfile.Array{
			Name:    strings.ReplaceAll(stored.Path[1:], "/", "."),
			Dims:    slices.Clone(stored.Dims),
			Type:    stored.Type,
			Inflate: storage.StreamArray(name, "HDF5", stored),
		}
		slices.Reverse(a.Dims)
		if a.IsSmall() && len(arrays) < matfile.MaxSmallArrays {
			data := make([]byte, storage.SlabBytes(stored)*stored.Dims[0])
			err := d.ReadSlabs(stored, 0, stored.Dims[0], data)
			if err == nil {
				a.SetValues(data)
			}
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}
