//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package lazygdal

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// chosenVariable names the one library to use.
const chosenVariable = "HSICLEAN_GDAL"

var number = regexp.MustCompile(`\d+`)

// candidates are the libraries to try, in order.
func candidates() (libraries []string) {
	chosen := os.Getenv(chosenVariable)
	if chosen != "" {
		full, _ := filepath.Abs(chosen)
		return []string{cmp.Or(full, chosen)}
	}
	program, _ := os.Executable()
	program, _ = filepath.EvalSymlinks(program)
	environments := []string{environmentOf(program), os.Getenv("CONDA_PREFIX")}
	for _, folder := range searchedFolders(program, environments) {
		libraries = append(libraries, newestFirst(folder, libraryName)...)
	}
	return append(libraries, loaderNames()...)
}

// environmentOf returns the conda environment that holds a path, or "".
func environmentOf(path string) string {
	for folder := path; filepath.IsAbs(folder) && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if isFolder(filepath.Join(folder, "conda-meta")) {
			return folder
		}
	}
	return ""
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// under returns each of the subfolders in each of the folders.
func under(folders []string, subfolders ...string) (paths []string) {
	for _, folder := range folders {
		for _, subfolder := range subfolders {
			paths = append(paths, filepath.Join(folder, subfolder))
		}
	}
	return paths
}

// newestFirst returns the paths of the matching names in a folder, by the falling numbers in them.
func newestFirst(folder string, pattern *regexp.Regexp) (paths []string) {
	if !filepath.IsAbs(folder) {
		return nil // a library that came with the data in the working folder must not be run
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
