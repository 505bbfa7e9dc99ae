package storage

import (
	"errors"
	"io"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
)

// A slab is one index of an array's first axis.
const (
	// slabsTogether is how many bytes of slabs are read at once, because a compressed chunk may span them.
	slabsTogether = 32 << 20
	largestSlab   = 1 << 30
)

// SlabBytes is the size of one index of the array's first axis.
func SlabBytes(a gdal.Array) int64 {
	size := int64(a.Type.Size())
	for _, dim := range a.Dims[1:] {
		size *= dim
	}
	return size
}

// StreamArray reads an array of an HDF or netCDF file from start to end, with its axes as stored.
func StreamArray(name, driver string, a gdal.Array) Stream {
	return func() (io.Reader, error) {
		if SlabBytes(a) > largestSlab {
			return nil, errors.New("one slice of its array is over the limit of 1 GiB; split the scene")
		}
		d, err := gdal.OpenArrays(name, driver)
		return &arrayReader{dataset: d, array: a}, err
	}
}

type arrayReader struct {
	dataset        *gdal.Dataset
	array          gdal.Array
	next           int64
	slabs, pending []byte
}

func (r *arrayReader) Read(into []byte) (int, error) {
	if len(r.pending) == 0 {
		size := SlabBytes(r.array)
		count := min(max(slabsTogether/size, 1), r.array.Dims[0]-r.next)
		if count == 0 {
			return 0, io.EOF
		}
		r.slabs = buffer.Sized(r.slabs, int(count*size))
		if err := r.dataset.ReadSlabs(r.array, r.next, count, r.slabs); err != nil {
			return 0, err
		}
		r.next += count
		r.pending = r.slabs
	}
	n := copy(into, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *arrayReader) Close() error { return r.dataset.Close() }

func (r *arrayReader) Warnings() []string { return r.dataset.Warnings() }
