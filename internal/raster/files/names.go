package files

import (
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
)

// IsVirtual reports a path in one of GDAL's virtual file systems.
func IsVirtual(name string) bool { return strings.HasPrefix(name, "/vsi") }

// Extension is in lower case, with its dot.
func Extension(name string) string { return strings.ToLower(name[len(Stem(name)):]) }

// TarGzip is the one extension of two parts.
const TarGzip = ".tar.gz"

// Stem is the name without its extension.
func Stem(name string) string {
	if strings.HasSuffix(strings.ToLower(name), TarGzip) {
		return name[:len(name)-len(TarGzip)]
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// EndsAsFolder reports a name that ends in a slash, or on Windows in a backslash.
func EndsAsFolder(name string) bool { return strings.HasSuffix(filepath.ToSlash(name), "/") }

// AsFolder ends a name in a slash, unless it ends as a folder already.
func AsFolder(name string) string {
	if EndsAsFolder(name) {
		return name
	}
	return name + "/"
}

// Find prefers the exact spelling, and otherwise ignores case, as Windows did when the files were made.
func Find(names []string, want string) (string, bool) {
	if slices.Contains(names, want) {
		return want, true
	}
	for _, name := range names {
		if text.Lower(name) == text.Lower(want) {
			return name, true
		}
	}
	return "", false
}
