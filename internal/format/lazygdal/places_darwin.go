package lazygdal

import (
	"os"
	"regexp"
	"slices"
)

const libraryNoun, providers = "library", "QGIS or GDAL (with Homebrew, gdal; with conda, libgdal)"

var (
	// GDAL 3.6 is number 32. An older one is not even opened, since the libraries that it brings would stay.
	libraryName = regexp.MustCompile(`^libgdal\.(3[2-9]|[4-9]\d)(\.\d+)*\.dylib$`)
	qgisBundle  = regexp.MustCompile(`^QGIS.*\.app$`)
)

func searchedFolders(_ string, environments []string) []string {
	qgis := slices.Concat([]string{os.Getenv("QGIS_PREFIX_PATH")}, under(newestFirst("/Applications", qgisBundle), "Contents/MacOS"))
	return slices.Concat(
		under(environments, "lib"),
		under(qgis, "lib", "../Frameworks"),
		[]string{"/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"},
	)
}

func loaderNames() []string { return nil }
