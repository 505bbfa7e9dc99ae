package batch

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/reader"
)

// withoutSidecars leaves out the files that go with one of the scenes.
func withoutSidecars(names []string, scenes []reader.Scene) []string {
	isPart := map[string]bool{}
	isStem := map[string]bool{}
	for _, scene := range scenes {
		isStem[scene.Stem] = true
		for _, part := range scene.Parts {
			isPart[part] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return isPart[name] || isStem[name] || reader.IsAuxiliary(name) && startsWithAny(name, isStem)
	})
}

// startsWithAny finds the stem a in a.tfw, a.tif.aux.xml and a_RPC.TXT.
func startsWithAny(name string, isStem map[string]bool) bool {
	for i, letter := range name {
		if strings.ContainsRune("._", letter) && isStem[name[:i]] {
			return true
		}
	}
	return false
}

// asksByExtension reports a pattern that matches the file and spells out its extension, as *.cub does.
func asksByExtension(include []string, name string) bool {
	extension := path.Ext(name)
	return extension != "" && slices.ContainsFunc(include, func(pattern string) bool {
		return strings.HasSuffix(pattern, extension) && matches([]string{pattern}, name)
	})
}

// untakenNote tells of the files that pass the filters and are no scenes. It is empty if there are none.
func (c *Config) untakenNote(untaken []string) string {
	// The first of each extension is named first, so that many of one kind hide no other.
	var firsts, others []string
	seen := map[string]bool{}
	for _, name := range untaken {
		isWanted := c.List == "" && (len(c.Include) == 0 || matches(c.Include, name)) && !matches(c.Exclude, name)
		extension := files.Extension(name)
		switch {
		case !isWanted:
		case reader.IsAuxiliary(name), extension == "", seen[extension]:
			others = append(others, name)
		default:
			firsts = append(firsts, name)
			seen[extension] = true
		}
	}
	names := slices.Concat(firsts, others)
	if len(names) == 0 {
		return ""
	}
	return fmt.Sprintf("did not take %s (%s); unpack any compressed raster, and ask for others that NumPy or GDAL opens by extension, as in --include '*.npz' or '*.cub'",
		text.Count(len(names), "file"), firstFew(names))
}
