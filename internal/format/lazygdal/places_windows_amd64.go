package lazygdal

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

const libraryNoun, providers = "DLL", "QGIS"

var (
	// QGIS and OSGeo4W have gdal310.dll, conda has gdal.dll, and MSYS2 has libgdal-36.dll.
	libraryName = regexp.MustCompile(`(?i)^(lib)?gdal-?\d*\.dll$`)
	qgisFolder  = regexp.MustCompile(`(?i)^QGIS \d`)
)

func searchedFolders(program string, environments []string) []string {
	return slices.Concat(
		[]string{filepath.Dir(program)},
		under(environments, `Library\bin`),
		filepath.SplitList(os.Getenv("PATH")),
		under(newestFirst(os.Getenv("ProgramFiles"), qgisFolder), "bin"),
		[]string{os.Getenv("SystemDrive") + `\OSGeo4W\bin`},
	)
}

func loaderNames() []string { return nil }
