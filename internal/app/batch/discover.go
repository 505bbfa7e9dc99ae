package batch

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/raster/reader"
)

// found is a scene in a folder, which is relative to the input folder.
type found struct {
	folder string
	reader.Scene
}

func (f found) path(name string) string { return path.Join(f.folder, name) }

// search is a walk of the input tree.
type search struct {
	in      string
	out     os.FileInfo // nil if there is none yet
	include []string
	exclude []string

	scenes     []found
	unreadable []error
	untaken    []string // files that are neither scenes nor their sidecars
}

// discover returns a finished search, with the scenes in order.
func discover(c *Config) *search {
	s := &search{in: c.In, include: c.Include, exclude: c.Exclude}
	s.out, _ = os.Stat(c.Out)
	root, _ := os.Stat(c.In)
	s.walk(".", []os.FileInfo{root})
	slices.SortFunc(s.scenes, func(a, b found) int { return strings.Compare(a.path(a.Name), b.path(b.Name)) })
	return s
}

// walk searches a folder. The trail leads to it from the root, and ends in the folder itself.
func (s *search) walk(folder string, trail []os.FileInfo) {
	full := filepath.Join(s.in, folder)
	scene, isWhole, isScene := reader.FolderScene(full)
	if isScene {
		s.scenes = append(s.scenes, seenFromAbove(folder, scene))
	}
	if isWhole {
		return
	}
	entries, err := os.ReadDir(full)
	if err != nil {
		s.unreadable = append(s.unreadable, fmt.Errorf("%w; check who may read it, or --exclude it", err))
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") || name == "lost+found" || slices.Contains(scene.Parts, name) {
			continue
		}
		info, err := os.Stat(filepath.Join(full, name)) // archives are often made of links
		if err != nil || !info.IsDir() {
			names = append(names, name)
			continue
		}
		inner := path.Join(folder, name)
		isLoop := slices.ContainsFunc(trail, func(above os.FileInfo) bool { return os.SameFile(above, info) })
		if !isLoop && !os.SameFile(info, s.out) && !matches(s.exclude, inner) {
			s.walk(inner, append(slices.Clip(trail), info))
		}
	}
	s.sortOut(folder, names)
}

// seenFromAbove puts the outputs of a folder that is a scene beside that folder.
func seenFromAbove(folder string, scene reader.Scene) found {
	scene.Name = path.Base(folder)
	scene.Parts = slices.Clone(scene.Parts)
	for i, part := range scene.Parts {
		scene.Parts[i] = path.Join(scene.Name, part)
	}
	return found{path.Dir(folder), scene}
}

// sortOut takes the scenes among the files of a folder, and notes the rest.
func (s *search) sortOut(folder string, names []string) {
	full := filepath.Join(s.in, folder)
	candidates, unknown := reader.SortOut(full, names)
	var scenes []reader.Scene
	for _, scene := range candidates {
		if reader.IsStray(filepath.Join(full, scene.Name)) {
			unknown = append(unknown, scene.Name)
		} else {
			scenes = append(scenes, scene)
		}
	}
	for _, name := range withoutSidecars(unknown, scenes) {
		if !asksByExtension(s.include, path.Join(folder, name)) {
			continue
		}
		if scene, isRaster := reader.SceneByContent(full, name); isRaster {
			scenes = append(scenes, scene)
		}
	}
	for _, scene := range scenes {
		s.scenes = append(s.scenes, found{folder, scene})
	}
	for _, name := range withoutSidecars(unknown, scenes) {
		s.untaken = append(s.untaken, path.Join(folder, name))
	}
}
