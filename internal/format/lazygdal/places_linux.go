//go:build amd64 || arm64

package lazygdal

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

const libraryNoun, providers = "library", "QGIS or GDAL (with apt, gdal-bin; with conda, libgdal)"

// GDAL 3.6 is libgdal.so.32, and each release since has added one.
const oldestNumber, newestNumber = 32, 59

// An older one is not even opened: the libraries that it brings would stay, and the next GDAL would bind to them.
var libraryName = regexp.MustCompile(`^libgdal\.so\.(3[2-9]|[4-9]\d)$`)

func searchedFolders(_ string, environments []string) []string {
	return slices.Concat(
		under(environments, "lib"),
		under([]string{os.Getenv("QGIS_PREFIX_PATH")}, "lib"),
		filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")),
	)
}

// loaderNames leave the system's folders to its loader, since each distribution has its own.
func loaderNames() (names []string) {
	for n := newestNumber; n >= oldestNumber; n-- {
		names = append(names, fmt.Sprint("libgdal.so.", n))
	}
	return append(names, "libgdal.so")
}
