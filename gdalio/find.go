package gdalio

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/hyperion"
)

var (
	enviExtensions = []string{".img", ".bsq", ".bil", ".bip", ".dat", ".raw"}
	// rasterExtensions are those of files that need no header.
	rasterExtensions = []string{
		".tif", ".tiff", ".gtiff", ".vrt", ".nc", ".nc4", ".h5", ".he5", ".hdf", ".hdf5", ".h4", ".jp2", ".mat", ".l1r", ".zip", ".pix", ".ntf",
	}
	// sidecarExtensions are never data, whatever header stands beside them.
	sidecarExtensions = []string{
		".hdr", ".txt", ".xml", ".json", ".csv", ".md", ".log", ".html", ".pdf", ".sta", ".stx", ".aux", ".ovr", ".enp", ".msk",
		".prj", ".tfw", ".qml", ".png", ".jpg", ".jpeg", ".met", ".bak", ".properties", ".yaml", ".yml", ".roi",
	}
)

// headerFor returns the header that goes with a data file, among the names in its folder.
func headerFor(data string, names []string) (string, bool) {
	if header, ok := findName(names, data+".hdr"); ok || slices.Contains(sidecarExtensions, extension(data)) {
		return header, ok
	}
	return findName(names, stem(data)+".hdr")
}

// dataFor returns the files that a header may describe: those with a usual name, or else any.
func dataFor(header string, folder string, names []string) []string {
	var usual, others []string
	for _, name := range names {
		ext := extension(name)
		isWhole := strings.EqualFold(name, stem(header))
		if !isWhole && !strings.EqualFold(stem(name), stem(header)) {
			continue
		}
		if own, _ := headerFor(name, names); own != header || (ext != ".l1r" && slices.Contains(rasterExtensions, ext)) {
			continue
		}
		if _, isFolder, err := sizeOf(folder + name); err != nil || isFolder {
			continue
		}
		if isWhole || ext == ".l1r" || slices.Contains(enviExtensions, ext) {
			usual = append(usual, name)
		} else {
			others = append(others, name)
		}
	}
	if len(usual) > 0 {
		return usual
	}
	return others
}

// Scene is a raster found in a folder.
type Scene struct {
	// Name is the file to open.
	Name string
	// Stem is the name without its extension; for a Hyperion product, the product's ID.
	Stem string
	// Parts are the names of the files that make it up, Name among them.
	Parts []string
}

// FindScenes picks the rasters among the files of one folder, without opening them. An ENVI pair or
// a Hyperion product is one scene. A header or band files with no data or metadata count too, so
// that opening them reports the loss.
func FindScenes(folder string, names []string) (scenes []Scene) {
	folder = strings.TrimSuffix(folder, "/") + "/"
	groups := map[string][]string{} // only files that start alike can belong together
	for _, name := range slices.Sorted(slices.Values(names)) {
		if strings.HasPrefix(name, ".") {
			continue
		}
		key, _, _ := strings.Cut(name, ".")
		if id, ok := hyperion.ProductOfMTL(name); ok {
			key = "/" + id
		} else if id, ok := hyperion.ProductOfBand(name); ok && strings.HasPrefix(strings.ToUpper(id), "EO1H") {
			key = "/" + id
		}
		groups[strings.ToLower(key)] = append(groups[strings.ToLower(key)], name)
	}
	for key, group := range groups {
		if !strings.HasPrefix(key, "/") {
			scenes = append(scenes, scenesAmong(folder, group)...)
			continue
		}
		scene := Scene{Name: group[0], Parts: group}
		scene.Stem, _ = hyperion.ProductOfBand(scene.Name)
		for _, name := range group {
			if id, ok := hyperion.ProductOfMTL(name); ok {
				scene.Name, scene.Stem = name, id
			}
		}
		if len(group) > 1 || strings.HasPrefix(key, "/eo1h") {
			scenes = append(scenes, scene)
		}
	}
	slices.SortFunc(scenes, func(a, b Scene) int { return strings.Compare(a.Name, b.Name) })
	return scenes
}

func scenesAmong(folder string, names []string) (scenes []Scene) {
	paired := map[string]bool{}
	add := func(name string, parts ...string) {
		scene := Scene{Name: name, Stem: name, Parts: append(parts, name)}
		if ext := extension(name); ext == ".hdr" || slices.Contains(enviExtensions, ext) || slices.Contains(rasterExtensions, ext) {
			scene.Stem = stem(name)
		}
		for _, sidecar := range []string{name + ".aux.xml", name + ".msk"} {
			if slices.Contains(names, sidecar) {
				scene.Parts = append(scene.Parts, sidecar)
			}
		}
		scenes, paired[name] = append(scenes, scene), true
	}
	for _, header := range names {
		if extension(header) != ".hdr" {
			continue
		}
		data := dataFor(header, folder, names)
		for _, name := range data {
			add(name, header)
		}
		describesRaster := slices.ContainsFunc(names, func(name string) bool {
			return slices.Contains(rasterExtensions, extension(name)) && (stem(name) == stem(header) || name == stem(header))
		})
		if _, err := readHeader(folder + header); len(data) == 0 && !describesRaster && err == nil {
			add(header)
		}
	}
	for _, name := range names {
		// Without a header, .img is Erdas Imagine, and the others are ENVI that has lost it.
		if ext := extension(name); !paired[name] && (slices.Contains(rasterExtensions, ext) || slices.Contains(enviExtensions[:4], ext)) {
			add(name)
		}
	}
	return scenes
}

// onlyScene returns the one raster in a folder or archive.
func onlyScene(folder string) (string, error) {
	folder = strings.TrimSuffix(folder, "/") + "/"
	found := scenesUnder(folder, "", map[bool]int{true: archiveDepth}[isVirtual(folder)])
	switch slices.Sort(found); len(found) {
	case 0:
		return "", ErrNoRaster
	case 1:
		return folder + found[0], nil
	}
	return "", fmt.Errorf("it holds %d rasters; use hsiclean batch on a folder, or name one, such as %s%s", len(found), folder, found[0])
}

// archiveDepth is how many folders deep an archive is searched.
const archiveDepth = 4

func scenesUnder(root, inner string, depth int) (found []string) {
	var files []string
	for _, name := range namesIn(root + inner) {
		if _, isFolder, _ := sizeOf(root + inner + name); !isFolder {
			files = append(files, name)
		} else if depth > 0 && name != "__MACOSX" {
			found = append(found, scenesUnder(root, inner+name+"/", depth-1)...)
		}
	}
	for _, scene := range FindScenes(root+inner, files) {
		found = append(found, inner+scene.Name)
	}
	return found
}

func readHeader(name string) (*envi.Header, error) {
	data, err := readSmall(name, envi.MaxHeaderBytes)
	if err != nil {
		return nil, err
	}
	return envi.Parse(data)
}
