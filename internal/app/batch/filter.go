package batch

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/raster/reader"
)

func checkPatterns(patterns []string) error {
	for _, pattern := range patterns {
		if !doublestar.ValidatePattern(filepath.ToSlash(pattern)) {
			return fault.Usage("%q is not a valid pattern; use *, ?, ** and [a-z]", pattern)
		}
	}
	return nil
}

// matches tries each pattern on the whole relative path, on the name, and on the folders above.
func matches(patterns []string, name string) bool {
	for name != "." {
		for _, pattern := range patterns {
			pattern = strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(pattern), "./"), "/")
			if pattern == name || doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern, path.Base(name)) {
				return true
			}
		}
		name = path.Dir(name)
	}
	return false
}

// matchesAnyPart lets any file of the scene but a sidecar match for it.
func (f found) matchesAnyPart(patterns []string) bool {
	return slices.ContainsFunc(f.Parts, func(part string) bool {
		return !reader.IsSidecar(part) && matches(patterns, f.path(part))
	})
}

// keepMatching applies --include and --exclude.
func keepMatching(scenes []found, include, exclude []string) (kept []found) {
	for _, f := range scenes {
		included := len(include) == 0 || f.matchesAnyPart(include)
		if included && !f.matchesAnyPart(exclude) {
			kept = append(kept, f)
		}
	}
	return kept
}

// keepListed applies --list, which names a scene by a file of its own or by a folder above it.
func keepListed(scenes []found, list, in string) (kept []found, err error) {
	data, err := os.ReadFile(list)
	if err != nil {
		return nil, err
	}
	owners := indexByPath(scenes)
	root, _ := filepath.Abs(in)
	wanted := make([]bool, len(scenes))
	for line := range strings.SplitSeq(text.DecodeKeepingBytes(data), "\n") {
		named := scenesNamed(line, root, owners)
		if named == nil { // the list may be in a Western code page, and the names in UTF-8
			named = scenesNamed(text.Decode([]byte(line)), root, owners)
		}
		name := unquoted(line)
		if named == nil && name != "" && !strings.HasPrefix(name, "#") {
			return nil, fmt.Errorf("%q is not a scene in %s; give one path a line, from that folder", text.Excerpt(name), in)
		}
		for _, i := range named {
			wanted[i] = true
		}
	}
	for i, f := range scenes {
		if wanted[i] {
			kept = append(kept, f)
		}
	}
	return kept, nil
}

// indexByPath gives the indices of the scenes that each file or folder belongs to or holds.
func indexByPath(scenes []found) map[string][]int {
	owners := map[string][]int{}
	for i, f := range scenes {
		for _, part := range append([]string{f.Name}, f.Parts...) {
			owners[f.path(part)] = append(owners[f.path(part)], i)
		}
		for folder := f.folder; folder != "."; folder = path.Dir(folder) {
			owners[folder] = append(owners[folder], i)
		}
	}
	return owners
}

// scenesNamed reads a line as it stands, unquoted, from the working folder, and as Windows writes it.
func scenesNamed(line, root string, owners map[string][]int) []int {
	name := unquoted(line)
	full, _ := filepath.Abs(name)
	fromRoot, _ := filepath.Rel(root, full)
	for _, spelling := range []string{line, name, filepath.ToSlash(fromRoot), strings.ReplaceAll(name, `\`, "/")} {
		named := owners[path.Clean(spelling)]
		if named != nil {
			return named
		}
	}
	return nil
}

func unquoted(line string) string { return strings.Trim(line, " \t\"") }
