package hdf

import (
	"encoding/base64"
	"encoding/binary"
	"math"

	"hsiclean/internal/format/gdal"
)

// OpenZarr opens a store by its folder.
func OpenZarr(folder string, isVersion3 bool, options []string) (*File, error) {
	f, err := openWith(folder, gdal.ZarrDriver, options)
	if err != nil {
		return nil, err
	}
	f.Format = gdal.ZarrDriver
	for _, v := range f.Variables {
		settleZarrFill(v, isVersion3)
	}
	return f, nil
}

// settleZarrFill finds the value that means missing. An array's fill_value is 0 unless someone has set it, and only
// xarray, which names dimensions, means a 0 so in version 2. In version 3 xarray has an attribute for that.
func settleZarrFill(v *gdal.Variable, isVersion3 bool) {
	own, hasOwn := v.Attributes[gdal.ZarrFill]
	stated, isStated := v.Attributes[fillName]
	bits, err := base64.StdEncoding.DecodeString(stated.Text)
	const float64Bytes = 8
	switch {
	case err == nil && len(bits) == float64Bytes:
		v.Attributes[fillName] = gdal.Attribute{Numbers: []float64{math.Float64frombits(binary.LittleEndian.Uint64(bits))}}
	case isStated || !hasOwn:
	case own.Numbers[0] != 0, !isVersion3 && len(v.Dims) > 1 && isNamed(v, 0):
		v.Attributes[fillName] = own
	}
}

// HasUnreadable reports that GDAL complained as it listed the arrays. The store must be open.
func (f *File) HasUnreadable() bool { return len(f.dataset.Warnings()) > 0 }
