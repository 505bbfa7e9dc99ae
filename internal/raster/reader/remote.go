package reader

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
)

// isFlatURL reports the address of an ENVI file, which GDAL would fetch without its other half.
func isFlatURL(name string) bool {
	address, _, _ := strings.Cut(name, "?")
	extension := files.Extension(address)
	return isURL(name) && (extension == envi.HeaderExtension || envi.IsDataExtension(extension))
}

// queriedProduct is such an address with a query, which is often a key to that one file.
var queriedProduct = product{
	recognise: func(f candidate) bool {
		return strings.Contains(f.path, "?") && isFlatURL(strings.TrimPrefix(f.path, "/vsicurl/"))
	},
	open: openQueried,
}

func openQueried(f candidate, o Options) (*Raster, error) {
	r, err := openGDAL(f.path, o) // Erdas and others use .img too
	if err == nil {
		return r, nil
	}
	_, query, _ := strings.Cut(f.path, "?")
	return nil, fmt.Errorf("ENVI is two files, and an address with a query does not lead to the other; give it without %q, or download both",
		text.Excerpt("?"+query))
}

// isHDFURL reports the address of an HDF5 or netCDF file, whose axes GDAL would guess.
func isHDFURL(name string) bool {
	return isURL(name) && slices.Contains(hdfExtensions, files.Extension(name))
}

func isURL(name string) bool {
	return strings.HasPrefix(name, "http://") || strings.HasPrefix(name, "https://")
}

// namesBeside lists the folder of a file. Where a server gives no listing, it asks for the usual
// names of the file's header or data.
func namesBeside(folder, name string) []string {
	names := files.List(folder)
	if !files.IsVirtual(folder) || slices.Contains(names, name) {
		return names
	}
	stem := files.Stem(name)
	guesses := []string{name + envi.HeaderExtension, stem + envi.HeaderExtension, stem + ".HDR"}
	if files.Extension(name) == envi.HeaderExtension {
		guesses = []string{stem, stem + ".L1R"}
		for _, extension := range envi.DataExtensions {
			guesses = append(guesses, stem+extension, stem+strings.ToUpper(extension))
		}
	}
	for _, guess := range guesses {
		_, isFolder, err := files.Stat(folder + guess)
		if err == nil && !isFolder {
			return []string{name, guess}
		}
	}
	return []string{name}
}
