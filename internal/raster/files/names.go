package files

import (
	"path"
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
	return strings.TrimSuffix(name, path.Ext(name))
}

// AsFolder ends a name in a slash.
func AsFolder(name string) string { return strings.TrimSuffix(name, "/") + "/" }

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
