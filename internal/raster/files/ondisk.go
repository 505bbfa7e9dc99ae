package files

import (
	"os"
	"regexp"
	"strings"
)

// GDAL wraps a path in many ways: /vsizip/{a.zip}/b, /vsisubfile/0_9,a, NETCDF:"a":b, vrt://a?bands=1.
var beforePath = regexp.MustCompile(`/vsi\w+/|://|[,:"={]`)

const afterPath = `/":?&},` + string(os.PathSeparator)

// OnDisk returns the real file that holds a path: the archive, for a path inside one. It is empty if there is none.
func OnDisk(name string) string {
	_, err := os.Stat(name)
	if err == nil {
		return name
	}
	// Wrappers nest, and their slashes may be shared, so each search starts inside the last match.
	for from := 0; ; {
		match := beforePath.FindStringIndex(name[from:])
		if match == nil {
			return ""
		}
		file := fileAtStartOf(name[from+match[1]:])
		if file != "" {
			return file
		}
		from += match[0] + 1
	}
}

// fileAtStartOf returns the longest start of the text that names a regular file.
func fileAtStartOf(text string) string {
	for text != "" {
		info, err := os.Stat(text)
		if err == nil && info.Mode().IsRegular() {
			return text
		}
		text = text[:max(0, strings.LastIndexAny(text, afterPath))]
	}
	return ""
}
