// Package reader recognises products, lists their files and opens them.
//
// Each reader declares a `product` and has one line in the table, which Open and FindScenes both go by.
// A sensor in HDF5 or netCDF declares an `hdfSensor` instead, with its line in hdfSensors.
// A reader returns a Raster: metadata in the model of package metadata, and pixels from package storage.
// Windows, band selections and outputs are no concern of it.
package reader

import "slices"

// product is the reader of one kind of file.
type product struct {
	// recognise reports whether a file is this reader's to open.
	recognise func(f candidate) bool
	open      func(f candidate, o Options) (*Raster, error)

	// extensions are those of files that are scenes by themselves, unless a list takes them.
	extensions []string
	// list, if set, picks the product's scenes among the sorted names in a folder. Later readers see
	// neither their parts nor the names in notScenes, such as masks and quick looks.
	list func(folder string, names []string) (scenes []Scene, notScenes []string)
	// isStray, if set, looks into a file with one of the extensions, and reports that it holds no scene.
	isStray func(name string) bool
}

// table is tried in order, so a sensor's reader goes before ENVI and GDAL, which take whatever is left.
var table []product

// The table is filled here because Go refuses an initialiser that refers to itself, as containers do.
func init() {
	table = []product{
		zarrProduct,
		bandFolderProduct,
		folderProduct,
		numpyProduct,
		matProduct,
		zipProduct,
		tarProduct,
		hyperionL1TProduct,
		hyperionHDFProduct,
		hyperionL1RProduct,
		desisProduct,
		enmapProduct,
		hdfProduct,
		imageProduct,
		imageHeaderProduct,
		labelledProduct,
		queriedProduct,
		enviProduct,
		gdalProduct,
	}
}

// standsAlone reports the extension of a file that needs no header.
func standsAlone(extension string) bool {
	return slices.ContainsFunc(table, func(p product) bool { return slices.Contains(p.extensions, extension) })
}
