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
	exclude []string

	scenes     []found
	unreadable []error
}

// discover returns the scenes in order, and the folders that it could not read.
func discover(in, out string, exclude []string) (scenes []found, unreadable []error) {
	s := search{in: in, exclude: exclude}
	s.out, _ = os.Stat(out)
	root, _ := os.Stat(in)
	s.walk(".", []os.FileInfo{root})
	slices.SortFunc(s.scenes, func(a, b found) int { return strings.Compare(a.path(a.Name), b.path(b.Name)) })
	return s.scenes, s.unreadable
}

// walk searches a folder. The trail leads to it from the root, and ends in the folder itself.
func (s *search) walk(folder string, trail []os.FileInfo) {
	full := filepath.Join(s.in, folder)
	entries, err := os.ReadDir(full)
	if err != nil {
		s.unreadable = append(s.unreadable, fmt.Errorf("%w; check who may read it, or --exclude it", err))
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") || name == "lost+found" {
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
	for _, scene := range reader.FindScenes(full, names) {
		if !reader.IsStray(filepath.Join(full, scene.Name)) {
			s.scenes = append(s.scenes, found{folder, scene})
		}
	}
}
