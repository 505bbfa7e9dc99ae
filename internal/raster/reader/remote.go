package reader

import (
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
)

// isFlatURL reports the address of an ENVI file, which GDAL would fetch without its other half.
func isFlatURL(name string) bool {
	extension := files.Extension(name)
	return isURL(name) && (extension == envi.HeaderExtension || envi.IsDataExtension(extension))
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
