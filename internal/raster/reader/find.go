package reader

import (
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// Scene is a raster found in a folder.
type Scene struct {
	// Name is the file to open.
	Name string
	// Stem names the outputs: the name without its extension, or the ID of a product of many files.
	Stem string
	// Parts are the names of the files that make it up, Name among them. Batch records digest them in this order.
	Parts []string
	// ENVIHeader is set for a plain ENVI pair, whose output can keep its names.
	ENVIHeader string
}

// FindScenes picks the rasters among the files of one folder, without opening them. A header or band
// files with no data or metadata count too, so that opening them reports the loss.
func FindScenes(folder string, names []string) []Scene {
	scenes, _ := SortOut(folder, names)
	return scenes
}

// SortOut is FindScenes, and also returns the names that no reader knows.
func SortOut(folder string, names []string) (scenes []Scene, unknown []string) {
	folder = files.AsFolder(folder)
	visible := slices.Sorted(slices.Values(names))
	visible = slices.DeleteFunc(visible, func(name string) bool { return strings.HasPrefix(name, ".") })
	left := visible
	for _, p := range table {
		if p.list == nil {
			continue
		}
		found, taken := p.list(folder, left)
		for _, scene := range found {
			taken = append(taken, scene.Parts...)
		}
		scenes = append(scenes, found...)
		left = without(left, taken)
	}
	for _, name := range left {
		if standsAlone(files.Extension(name)) {
			scenes = append(scenes, sceneOf(name, visible))
		} else {
			unknown = append(unknown, name)
		}
	}
	slices.SortFunc(scenes, func(a, b Scene) int { return strings.Compare(a.Name, b.Name) })
	return scenes, unknown
}

// SceneByGDAL is the scene of a file that no reader knows by its name, if GDAL knows its content.
func SceneByGDAL(folder, name string) (Scene, bool) {
	if gdal.CheckLoadable() != nil || gdal.Identify(files.AsFolder(folder)+name) == "" {
		return Scene{}, false
	}
	return Scene{Name: name, Stem: files.Stem(name), Parts: []string{name}}, true
}

// IsAuxiliary reports the name of a text, a picture or a sidecar.
func IsAuxiliary(name string) bool {
	extension := files.Extension(name)
	return slices.Contains(neverData, extension) || slices.Contains([]string{".wld", ".rpb", ".imd", ".rrd", ".lbl"}, extension)
}

// IsStray reports a file that FindScenes took for a scene by its name, and that holds none.
func IsStray(name string) bool {
	for _, p := range table {
		if p.isStray != nil && slices.Contains(p.extensions, files.Extension(name)) {
			return p.isStray(name)
		}
	}
	return false
}

// sidecarSuffixes end the files in which a raster's metadata, mask and positions are kept.
var sidecarSuffixes = []string{".aux.xml", ".msk", metadata.PositionsSuffix}

// IsSidecar reports a part of a scene that GDAL or hsiclean added to it.
func IsSidecar(part string) bool {
	return slices.ContainsFunc(sidecarSuffixes, func(suffix string) bool { return strings.HasSuffix(part, suffix) })
}

// sceneOf is the scene of one file, with its sidecars among the sorted names.
func sceneOf(name string, names []string) Scene {
	scene := Scene{Name: name, Stem: name, Parts: []string{name}}
	extension := files.Extension(name)
	if extension == envi.HeaderExtension || envi.IsDataExtension(extension) || standsAlone(extension) {
		scene.Stem = files.Stem(name)
	}
	for _, suffix := range sidecarSuffixes {
		_, exists := slices.BinarySearch(names, name+suffix)
		if exists {
			scene.Parts = append(scene.Parts, name+suffix)
		}
	}
	return scene
}

// groupBy keeps the order of the names within each group, and ignores the case of the keys.
// It leaves out the names that have no key.
func groupBy(names []string, keyOf func(name string) (string, bool)) map[string][]string {
	groups := map[string][]string{}
	for _, name := range names {
		key, ok := keyOf(name)
		if ok {
			key = strings.ToLower(key)
			groups[key] = append(groups[key], name)
		}
	}
	return groups
}

func without(names, unwanted []string) []string {
	isUnwanted := map[string]bool{}
	for _, name := range unwanted {
		isUnwanted[name] = true
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return isUnwanted[name] })
}
