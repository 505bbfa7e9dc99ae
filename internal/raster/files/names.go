package files

import (
	"os"
	"path"
	"slices"
	"strings"
)

// IsVirtual reports a path in one of GDAL's virtual file systems.
func IsVirtual(name string) bool { return strings.HasPrefix(name, "/vsi") }

// Extension is in lower case, with its dot.
func Extension(name string) string { return strings.ToLower(path.Ext(name)) }

// Stem is the name without its extension.
func Stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// AsFolder ends a name in a slash.
func AsFolder(name string) string { return strings.TrimSuffix(name, "/") + "/" }

// Find prefers the exact spelling, and otherwise ignores case, as Windows did when the files were made.
func Find(names []string, want string) (string, bool) {
	if slices.Contains(names, want) {
		return want, true
	}
	for _, name := range names {
		if strings.EqualFold(name, want) {
			return name, true
		}
	}
	return "", false
}

// OnDisk returns the real file that holds a path: the archive, for a path inside one. It is empty if there is none.
func OnDisk(name string) string {
	if !IsVirtual(name) {
		return name
	}
	_, inner, _ := strings.Cut(name[1:], "/")
	inner = strings.NewReplacer("{", "", "}", "").Replace(inner)
	name = OnDisk(inner) // archives may nest
	for name != path.Dir(name) {
		info, err := os.Stat(name)
		if err == nil && !info.IsDir() {
			return name
		}
		name = path.Dir(name)
	}
	return ""
}
