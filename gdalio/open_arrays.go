package gdalio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/matfile"
)

const formatMAT = "MAT"

func openMAT(name string, size int64, version int, o OpenOptions) (*Source, error) {
	var arrays []matfile.Array
	var f file
	var err error
	if version == 5 {
		if f, err = openFile(name); err != nil {
			return nil, err
		}
		arrays, err = matfile.List(f, size)
	} else {
		arrays, err = listMAT73(name)
	}
	p := &flatPixels{owned: f}
	var chosen matfile.Cube
	if err == nil {
		chosen, err = matfile.Choose(arrays, o.Variable, o.ShapeRows, o.ShapeColumns)
	}
	if err == nil && chosen.Layout.End()/matfile.MaxExpansion > size {
		err = fmt.Errorf("%s would expand over %d times, which is past the limit; check the file", chosen.String(), matfile.MaxExpansion)
	}
	if err != nil {
		p.close()
		return nil, err
	}
	if p.layout, p.stream = chosen.Layout, chosen.Inflate; p.stream == nil {
		p.file, p.owned = f, nil
	}
	s := newSource(formatMAT, chosen.Layout, p, name)
	s.hasVariables = true
	if o.Variable == "" && len(arrays) > 1 {
		s.note("read the variable %s", chosen.String())
	}
	for i := range chosen.Wavelengths {
		s.bands[i].Wavelength = &chosen.Wavelengths[i]
	}
	return s, nil
}

// listMAT73 shows HDF5 arrays as MATLAB does: the same bytes, with the axes listed in reverse.
func listMAT73(name string) (arrays []matfile.Array, err error) {
	d, err := gdal.OpenArrays(name, "HDF5")
	if err != nil {
		return nil, fmt.Errorf("GDAL cannot open it: %w; download it again, or save it with -v7", err)
	}
	defer d.Close()
	for _, stored := range d.Arrays(matfile.MaxNesting, matfile.MaxElements) {
		a := matfile.Array{Name: strings.ReplaceAll(stored.Path[1:], "/", "."), Dims: slices.Clone(stored.Dims), Type: stored.Type}
		slices.Reverse(a.Dims)
		if len(a.Dims) == 0 || slices.Min(a.Dims) < 1 {
			continue
		}
		if a.IsSmall() && len(arrays) < 1000 {
			if data := make([]byte, slabBytes(stored)*stored.Dims[0]); d.ReadSlabs(stored, 0, stored.Dims[0], data) == nil {
				a.SetValues(data)
			}
		}
		a.Inflate = streamArray(name, "HDF5", stored)
		arrays = append(arrays, a)
	}
	return arrays, nil
}

func slabBytes(a gdal.Array) int64 {
	size := int64(a.Type.Size())
	for _, dim := range a.Dims[1:] {
		size *= dim
	}
	return size
}

// streamArray reads an HDF array from start to end.
func streamArray(name, driver string, a gdal.Array) func() (io.Reader, error) {
	return func() (io.Reader, error) {
		if slabBytes(a) > largestSlab {
			return nil, errors.New("one slice of its array is over the limit of 1 GiB; split the scene")
		}
		d, err := gdal.OpenArrays(name, driver)
		return &arrayReader{dataset: d, array: a}, err
	}
}

// Slabs are read several at a time, because a compressed chunk may span them.
const slabsTogether, largestSlab = 32 << 20, 1 << 30

type arrayReader struct {
	dataset        *gdal.Dataset
	array          gdal.Array
	next           int64
	slabs, pending []byte
}

func (r *arrayReader) Read(into []byte) (int, error) {
	if len(r.pending) == 0 {
		size := slabBytes(r.array)
		count := min(max(slabsTogether/size, 1), r.array.Dims[0]-r.next)
		if count == 0 {
			return 0, io.EOF
		}
		r.slabs = buffer.Sized(r.slabs, int(count*size))
		if err := r.dataset.ReadSlabs(r.array, r.next, count, r.slabs); err != nil {
			return 0, err
		}
		r.next, r.pending = r.next+count, r.slabs
	}
	n := copy(into, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *arrayReader) Close() error { return r.dataset.Close() }
