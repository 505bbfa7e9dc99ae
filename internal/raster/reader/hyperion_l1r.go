package reader

import (
	"errors"
	"fmt"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// hyperionL1RProduct is EO-1 Hyperion's L1R: an HDF4 file, usually with an ENVI header. The ENVI reader
// pairs the two in a folder, and opens an L1R that was saved again as flat data.
var hyperionL1RProduct = product{
	recognise:  func(f candidate) bool { return f.extension == l1rExtension && f.startsWith(hdf4Signature) },
	open:       openHyperionL1R,
	extensions: []string{l1rExtension},
}

const (
	l1rExtension  = ".l1r"
	hdf4Signature = "\x0e\x03\x13\x01"
	// The search for the cube goes this many groups deep, and over this many arrays.
	l1rGroupDepth = 4
	l1rMostArrays = 1000
)

// openHyperionL1R copies a file that is in an archive or on a server: HDF4 reads only real files.
func openHyperionL1R(f candidate, _ Options) (*Raster, error) {
	if !files.IsVirtual(f.path) {
		return readL1R(f, f.path, "")
	}
	return withUnpacked(func(folder string) (*Raster, error) {
		copied := folder + "scene.L1R"
		if err := saveCopy(copied, f.path); err != nil {
			return nil, err
		}
		return readL1R(f, copied, folder)
	})
}

// readL1R takes the samples from the HDF4 file, because the shipped header's offset is wrong,
// and the band descriptions from the header. `scratch` is as for addAUX.
func readL1R(f candidate, onDisk, scratch string) (*Raster, error) {
	stored, err := findL1RCube(onDisk)
	if err != nil {
		return nil, err
	}
	parts := []string{f.path}
	header := &envi.Header{}
	headerName, hasHeader := HeaderFor(f.name, namesBeside(f.folder, f.name))
	if hasHeader {
		header, err = metadata.LoadHeader(f.folder + headerName)
		if err != nil {
			return nil, inHeader(headerName, err)
		}
		parts = append(parts, f.folder+headerName)
	}
	bands := int64(hyperion.Bands)
	statedBands := metadata.ParseNumber(header.Values["bands"])
	if statedBands != nil {
		bands = int64(*statedBands)
	}
	layout, err := l1rLayout(stored, bands)
	if err != nil {
		return nil, err
	}
	pixels := storage.NewStreamed(layout, storage.StreamArray(onDisk, "HDF4", stored), nil)
	r := newRaster("Hyperion L1R", layout, pixels, parts...)
	r.Notes = r.ReadHeader(header)
	describeL1R(&r.Metadata)
	addAUX(r, f, scratch)
	return r, nil
}

// describeL1R leaves a subset alone, as there is no telling which bands it has.
func describeL1R(m *metadata.Metadata) {
	if len(m.Bands) == hyperion.Bands {
		describeHyperion(m, hyperion.StandardScaling)
	}
}

func findL1RCube(name string) (found gdal.Array, err error) {
	d, err := gdal.OpenArrays(name, "HDF4")
	if err != nil {
		return found, fmt.Errorf("GDAL cannot open it as HDF4: %w; download it again, or install a GDAL with HDF4", err)
	}
	defer d.Close()
	for _, a := range d.Arrays(l1rGroupDepth, l1rMostArrays) {
		// The file also holds a byte mask of the cube's size.
		if len(a.Dims) == hdf.CubeAxes && a.Type.Size() > found.Type.Size() {
			found = a
		}
	}
	if found.Dims == nil {
		return found, errors.New("it holds no cube; download it again")
	}
	return found, nil
}

// l1rLayout expects lines x bands x samples, and accepts the orders of a file saved again.
func l1rLayout(a gdal.Array, bands int64) (raw.Layout, error) {
	for _, order := range []string{"rbc", "brc", "rcb"} {
		if a.Dims[strings.IndexByte(order, 'b')] != bands {
			continue
		}
		rows := a.Dims[strings.IndexByte(order, 'r')]
		columns := a.Dims[strings.IndexByte(order, 'c')]
		if err := raw.CheckSize(bands, rows, columns); err != nil {
			return raw.Layout{}, err
		}
		return raw.Packed(order, a.Type, int(bands), int(rows), int(columns)), nil
	}
	return raw.Layout{}, fmt.Errorf("its array of %v has no axis of %d bands; check the header beside it", a.Dims, bands)
}
