package reader

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/spectral"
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

// SceneByContent is the scene of a file that no reader knows by its name, if it is NumPy's or GDAL knows it.
func SceneByContent(folder, name string) (Scene, bool) {
	f, err := inspect(files.AsFolder(folder) + name)
	isRaster := err == nil && (isNumPy(f) || gdal.CheckLoadable() == nil && gdal.Identify(f.path) != "")
	return Scene{Name: name, Stem: files.Stem(name), Parts: []string{name}}, isRaster
}

// FolderScene reports a folder on disk that is itself a scene, which then has the name ".".
// A Zarr store is all parts. Other files in a folder of bands may be scenes too.
func FolderScene(folder string) (scene Scene, isWhole, isScene bool) {
	folder = files.AsFolder(folder)
	scene = Scene{Name: ".", Stem: folderName(folder)}
	if isZarrFolder(folder) && !lacksZarrCube(folder) {
		scene.Stem = strings.TrimSuffix(scene.Stem, zarrExtension)
		scene.Parts = filesUnder(folder)
		return scene, true, true
	}
	series := longestSeries(files.List(folder))
	if len(series) < fewestUnasked {
		return Scene{}, false, false
	}
	if centres, _ := spectral.InNames(stems(series)); centres == nil || bandImagesIn(folder) == nil {
		return Scene{}, false, false
	}
	isMember := map[string]bool{}
	for _, stem := range stems(series) {
		isMember[stem] = true
	}
	scene.Parts = keep(files.List(folder), func(name string) bool {
		return isMember[files.Stem(name)] || isMember[files.Stem(files.Stem(name))]
	})
	return scene, false, true
}

func folderName(folder string) string {
	whole, _ := filepath.Abs(folder) // without a working folder nothing could be opened
	return filepath.Base(whole)
}

func filesUnder(folder string) (names []string) {
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error { // reading reports what is unreadable
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return nil
	})
	return names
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
