package lazygdal

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// chosenVariable names the one DLL to use.
const chosenVariable = "HSICLEAN_GDAL"

var (
	// QGIS and OSGeo4W have gdal310.dll, conda has gdal.dll, and MSYS2 has libgdal-36.dll.
	libraryName = regexp.MustCompile(`(?i)^(lib)?gdal-?\d*\.dll$`)
	qgisFolder  = regexp.MustCompile(`(?i)^QGIS \d`)
	number      = regexp.MustCompile(`\d+`)
)

// candidates are the DLLs to try, in order.
func candidates() (libraries []string) {
	chosen := os.Getenv(chosenVariable)
	if chosen != "" {
		full, _ := filepath.Abs(chosen)
		return []string{cmp.Or(full, chosen)}
	}
	for _, folder := range searchedFolders() {
		libraries = append(libraries, newestFirst(folder, libraryName)...)
	}
	return libraries
}

// searchedFolders are the program's own, those of the PATH, and those that the installers of QGIS use.
func searchedFolders() []string {
	program, _ := os.Executable()
	folders := []string{filepath.Dir(program)}
	folders = append(folders, filepath.SplitList(os.Getenv("PATH"))...)
	for _, qgis := range newestFirst(os.Getenv("ProgramFiles"), qgisFolder) {
		folders = append(folders, filepath.Join(qgis, "bin"))
	}
	return append(folders, os.Getenv("SystemDrive")+`\OSGeo4W\bin`)
}

// newestFirst returns the paths of the matching names in a folder, by the falling numbers in them.
func newestFirst(folder string, pattern *regexp.Regexp) (paths []string) {
	if !filepath.IsAbs(folder) {
		return nil // a DLL that came with the data in the working folder must not be run
	}
	entries, _ := os.ReadDir(folder) // a PATH often names folders that are gone
	for _, entry := range entries {
		if pattern.MatchString(entry.Name()) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return slices.Compare(numbersIn(b), numbersIn(a)) })
	return paths
}

func numbersIn(name string) (numbers []int) {
	for _, digits := range number.FindAllString(name, -1) {
		value, _ := strconv.Atoi(digits)
		numbers = append(numbers, value)
	}
	return numbers
}
