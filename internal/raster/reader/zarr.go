package reader

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/raster/files"
)

// zarrProduct is a Zarr store, by its folder, by the folder of one of its arrays, or by the metadata in either.
var zarrProduct = product{recognise: isZarr, open: openZarr}

const (
	zarrExtension = ".zarr"
	zarr3Mark     = "zarr.json"
	zarr2Array    = ".zarray"
)

var zarrMarks = []string{zarr3Mark, zarr2Array, ".zgroup", ".zmetadata"}

func isZarr(f candidate) bool {
	return slices.Contains(zarrMarks, f.name) || f.isFolder && isZarrFolder(files.AsFolder(f.path))
}

func isZarrFolder(folder string) bool {
	return slices.ContainsFunc(zarrMarks, func(mark string) bool { return holds(folder, mark) })
}

func holds(folder, name string) bool {
	_, _, err := files.Stat(folder + name)
	return err == nil
}

func isZarrArray(folder string) bool {
	const start = 1 << 20
	description, _ := files.ReadStart(folder+zarr3Mark, start) // version 2 has none
	return holds(folder, zarr2Array) || bytes.Contains(description, []byte(`"data_type"`)) && !bytes.Contains(description, []byte(`"consolidated_metadata"`))
}

func openZarr(f candidate, o Options) (*Raster, error) {
	store := files.AsFolder(f.path)
	if !f.isFolder {
		store = cmp.Or(f.folder, "./")
	}
	// An array's coordinates lie beside it.
	if group, array := filepath.Split(store[:len(store)-1]); isZarrArray(store) && isZarrFolder(group) && o.Variable == "" {
		store, o.Variable = cmp.Or(group, "./"), array
	}
	file, err := openStore(store, o.DriverOptions)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := readVariables(hdfInput{File: file, folder: f.folder, name: f.name, axes: o.Axes}, store[:len(store)-1], o)
	if r != nil || err != nil {
		return r, err
	}
	if !hasImage(file) {
		return nil, fmt.Errorf("GDAL %s finds no image that it can read in this Zarr store; version 3 needs GDAL 3.8, and shards 3.13", gdal.Version())
	}
	return openHDFImage(store[:len(store)-1], o)
}

func openStore(folder string, options []string) (*hdf.File, error) {
	if err := gdal.CheckLoadable(); err != nil {
		return nil, fmt.Errorf("it is a Zarr store, and %w", err)
	}
	file, err := hdf.OpenZarr(folder[:len(folder)-1], holds(folder, zarr3Mark), options)
	if err != nil {
		return nil, fmt.Errorf("GDAL %s cannot read this Zarr store: %w; it may be damaged, or of version 3, which needs GDAL 3.8", gdal.Version(), err)
	}
	return file, nil
}

// lacksZarrCube reports a sound store of other data. A damaged one is a scene, and fails as such.
func lacksZarrCube(folder string) bool {
	file, err := openStore(folder, nil)
	if err != nil {
		return false
	}
	defer file.Close()
	return len(file.Variables) > 0 && !hasImage(file) && !file.HasUnreadable()
}

func hasImage(file *hdf.File) bool {
	return file.First(func(v *gdal.Variable) bool { return len(v.Dims) > 1 }) != nil
}
