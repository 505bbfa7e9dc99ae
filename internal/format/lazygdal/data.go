//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package lazygdal

import (
	"os"
	"path/filepath"
	"slices"
)

const projVariable = "PROJ_DATA"

// resources are what GDAL needs besides its library.
var resources = []struct {
	variables []string // any of them names the folder
	places    []string // from the library's folder: as in conda, then OSGeo4W, then QGIS for macOS
}{
	{[]string{projVariable, "PROJ_LIB"}, []string{"../share/proj", "../Resources/qgis/proj", "../../Resources/proj"}},
	{[]string{"GDAL_DATA"}, []string{"../share/gdal", "../apps/gdal/share/gdal", "../Resources/qgis/gdal", "../../Resources/gdal"}},
	{[]string{"GDAL_DRIVER_PATH"}, []string{"gdalplugins", "../lib/gdalplugins", "../apps/gdal/lib/gdalplugins"}},
}

// dataFolders returns, by variable, the folders that came with a library, but for those that the user has named.
// It first unsets what activating another GDAL's environment has set: those plugins would bring a second GDAL into the process.
func dataFolders(library string) map[string]string {
	library = resolved(library)
	folders := map[string]string{}
	for _, resource := range resources {
		for _, variable := range resource.variables {
			if isOfOtherEnvironment(os.Getenv(variable), library) {
				_ = os.Unsetenv(variable) // it fails only for a malformed name
			}
		}
		if library == "" || slices.ContainsFunc(resource.variables, isSet) {
			continue
		}
		places := under([]string{filepath.Dir(library)}, resource.places...)
		if found := slices.IndexFunc(places, isFolder); found >= 0 {
			folders[resource.variables[0]] = places[found]
		}
	}
	return folders
}

func isSet(variable string) bool { return os.Getenv(variable) != "" }

func isOfOtherEnvironment(folder, library string) bool {
	active := resolved(os.Getenv("CONDA_PREFIX"))
	return active != "" && environmentOf(resolved(folder)) == active && environmentOf(library) != active
}

// resolved follows links. It returns "" for a bare name, and for a path that leads nowhere.
func resolved(path string) string {
	if !filepath.IsAbs(path) {
		return ""
	}
	target, _ := filepath.EvalSymlinks(path)
	return target
}
