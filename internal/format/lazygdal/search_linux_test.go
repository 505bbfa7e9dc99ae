//go:build amd64 || arm64

package lazygdal

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// environment makes a conda environment with empty libraries of these names, and returns its prefix.
func environment(t *testing.T, libraries ...string) string {
	prefix := resolved(t.TempDir())
	for _, folder := range under([]string{prefix}, "conda-meta", "lib/gdalplugins", "share/proj", "share/gdal") {
		if err := os.MkdirAll(folder, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range libraries {
		if err := os.WriteFile(filepath.Join(prefix, "lib", name), nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return prefix
}

func clearVariables(t *testing.T) {
	for name := range strings.FieldsSeq("HSICLEAN_GDAL CONDA_PREFIX QGIS_PREFIX_PATH LD_LIBRARY_PATH PROJ_DATA PROJ_LIB GDAL_DATA GDAL_DRIVER_PATH") {
		t.Setenv(name, "")
	}
}

func same(t *testing.T, want, got any) {
	t.Helper()
	if difference := cmp.Diff(want, got); difference != "" {
		t.Error(difference)
	}
}

func TestTheOrderOfTheSearch(t *testing.T) {
	clearVariables(t)
	conda := environment(t, "libgdal.so.31", "libgdal.so.36", "libgdal.so.38", "libgdal.so.38.3.12.3")
	qgis, module := environment(t, "libgdal.so.39"), environment(t, "libgdal.so.32")
	t.Setenv("CONDA_PREFIX", conda)
	t.Setenv("QGIS_PREFIX_PATH", qgis)
	t.Setenv("LD_LIBRARY_PATH", module+"/lib")
	inFolders := []string{conda + "/lib/libgdal.so.38", conda + "/lib/libgdal.so.36", qgis + "/lib/libgdal.so.39", module + "/lib/libgdal.so.32"}
	same(t, append(inFolders, loaderNames()...), candidates())
	t.Setenv(chosenVariable, "/opt/libgdal.so")
	same(t, []string{"/opt/libgdal.so"}, candidates())
}

func TestTheWorkingFolderIsNotSearched(t *testing.T) {
	clearVariables(t)
	t.Chdir(environment(t, "libgdal.so.38"))
	same(t, loaderNames(), candidates())
}

func TestAWheelsProgramKnowsItsEnvironment(t *testing.T) {
	prefix := environment(t)
	same(t, prefix, environmentOf(prefix+"/lib/python3.14/site-packages/hsiclean/_bin/hsiclean"))
	same(t, "", environmentOf(t.TempDir()))
}

func TestTheUsersFoldersAreKept(t *testing.T) {
	clearVariables(t)
	prefix := environment(t, "libgdal.so.38")
	t.Setenv("PROJ_LIB", "/my/grids")
	want := map[string]string{"GDAL_DATA": prefix + "/share/gdal", "GDAL_DRIVER_PATH": prefix + "/lib/gdalplugins"}
	same(t, want, dataFolders(prefix+"/lib/libgdal.so.38"))
	same(t, "/my/grids", os.Getenv("PROJ_LIB"))
}

func TestAnotherEnvironmentsFoldersAreDropped(t *testing.T) {
	clearVariables(t)
	active, other := environment(t, "libgdal.so.38"), environment(t, "libgdal.so.39")
	t.Setenv("CONDA_PREFIX", active)
	plugins := active + "/lib/gdalplugins"
	for _, c := range []struct{ library, variable, folder string }{
		{active + "/lib/libgdal.so.38", plugins, ""},
		{other + "/lib/libgdal.so.39", "", other + "/lib/gdalplugins"},
		{"libgdal.so.32", "", ""},
	} {
		t.Setenv("GDAL_DRIVER_PATH", plugins)
		same(t, c.folder, dataFolders(c.library)["GDAL_DRIVER_PATH"])
		same(t, c.variable, os.Getenv("GDAL_DRIVER_PATH"))
	}
}
