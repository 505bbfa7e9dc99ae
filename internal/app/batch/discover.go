package batch

import (
	"archive/zip"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"hsiclean/gdalio"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
)

// found is a scene in a folder, which is relative to the input folder.
type found struct {
	folder string
	gdalio.Scene
}

func (f found) path(name string) string { return path.Join(f.folder, name) }

// discover walks the input tree. It returns the folders that it could not read too.
func (c *Config) discover() (scenes []found, unreadable []error) {
	out, _ := os.Stat(c.Out)
	var walk func(folder string, above []os.FileInfo)
	walk = func(folder string, above []os.FileInfo) {
		full := filepath.Join(c.In, folder)
		entries, err := os.ReadDir(full)
		if err != nil {
			unreadable = append(unreadable, fmt.Errorf("%w; check who may read it, or --exclude it", err))
		}
		ours := map[string]bool{}
		if os.SameFile(above[0], out) {
			ours = publishedIn(full, entries)
		}
		var names []string
		for _, entry := range entries {
			name := entry.Name()
			if strings.HasPrefix(name, ".") || name == "lost+found" || ours[name] {
				continue
			}
			info, err := os.Stat(filepath.Join(full, name)) // archives are often made of links
			if err != nil || !info.IsDir() {
				names = append(names, name)
			} else if !os.SameFile(info, out) && !matches(c.Exclude, path.Join(folder, name)) &&
				!slices.ContainsFunc(above, func(parent os.FileInfo) bool { return os.SameFile(parent, info) }) {
				walk(path.Join(folder, name), append(slices.Clip(above), info))
			}
		}
		for _, scene := range gdalio.FindScenes(full, names) {
			if !isStrayZip(filepath.Join(full, scene.Name)) {
				scenes = append(scenes, found{folder, scene})
			}
		}
	}
	root, _ := os.Stat(c.In)
	walk(".", []os.FileInfo{root})
	slices.SortFunc(scenes, func(a, b found) int { return strings.Compare(a.path(a.Name), b.path(b.Name)) })
	return scenes, unreadable
}

// publishedIn names our own outputs, for a batch that writes into its input tree.
func publishedIn(folder string, entries []os.DirEntry) map[string]bool {
	ours := map[string]bool{}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), recordSuffix) {
			record, _ := readRecord(filepath.Join(folder, entry.Name()))
			for _, file := range record.Files {
				ours[file.Name] = true
			}
		}
	}
	return ours
}

// isStrayZip reports a sound zip with no raster in it. A damaged one is a scene, and fails as such.
func isStrayZip(name string) bool {
	if !strings.EqualFold(filepath.Ext(name), ".zip") {
		return false
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return false
	}
	defer archive.Close()
	return !slices.ContainsFunc(archive.File, func(f *zip.File) bool {
		base := path.Base(f.Name)
		return strings.EqualFold(path.Ext(base), ".hdr") || len(gdalio.FindScenes(name, []string{base})) > 0
	})
}

// matches tries each pattern on the whole relative path, on the name, and on the folders above.
func matches(patterns []string, name string) bool {
	for ; name != "."; name = path.Dir(name) {
		for _, pattern := range patterns {
			pattern = strings.TrimSuffix(strings.TrimPrefix(pattern, "./"), "/")
			if pattern == name || doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern, path.Base(name)) {
				return true
			}
		}
	}
	return false
}

// filter applies --include, --exclude and --list. Any file of a scene may match for it.
func (c *Config) filter(scenes []found) ([]found, error) {
	for _, pattern := range slices.Concat(c.Include, c.Exclude) {
		if !doublestar.ValidatePattern(pattern) {
			return nil, fault.Usage("%q is not a valid pattern; use *, ?, ** and [a-z]", pattern)
		}
	}
	if c.List != "" {
		var err error
		if scenes, err = c.listed(scenes); err != nil {
			return nil, fmt.Errorf("list %s: %w", c.List, err)
		}
	}
	return slices.DeleteFunc(scenes, func(f found) bool {
		anyPart := func(patterns []string) bool {
			return slices.ContainsFunc(f.Parts, func(part string) bool {
				isSidecar := strings.HasSuffix(part, ".aux.xml") || strings.HasSuffix(part, ".msk")
				return !isSidecar && matches(patterns, f.path(part))
			})
		}
		return anyPart(c.Exclude) || (len(c.Include) > 0 && !anyPart(c.Include))
	}), nil
}

// listed keeps the scenes that the list names, by a file of theirs or by a folder above them.
func (c *Config) listed(scenes []found) ([]found, error) {
	data, err := os.ReadFile(c.List)
	if err != nil {
		return nil, err
	}
	owners, wanted := map[string][]int{}, make([]bool, len(scenes))
	for i, f := range scenes {
		for _, part := range f.Parts {
			owners[f.path(part)] = append(owners[f.path(part)], i)
		}
		for folder := f.folder; folder != "."; folder = path.Dir(folder) {
			owners[folder] = append(owners[folder], i)
		}
	}
	root, _ := filepath.Abs(c.In)
	for line := range strings.SplitSeq(text.Decode(data), "\n") {
		trimmed := strings.Trim(line, " \t\"")
		full, _ := filepath.Abs(trimmed)
		fromRoot, _ := filepath.Rel(root, full)
		spellings := []string{line, trimmed, fromRoot, strings.ReplaceAll(trimmed, `\`, "/")}
		known := slices.IndexFunc(spellings, func(name string) bool { return owners[path.Clean(name)] != nil })
		if known < 0 && trimmed != "" && !strings.HasPrefix(trimmed, "#") {
			return nil, fmt.Errorf("%q is not a scene in %s; give one path a line, from that folder", text.Excerpt(trimmed), c.In)
		}
		if known >= 0 {
			for _, i := range owners[path.Clean(spellings[known])] {
				wanted[i] = true
			}
		}
	}
	var kept []found
	for i, f := range scenes {
		if wanted[i] {
			kept = append(kept, f)
		}
	}
	return kept, nil
}
