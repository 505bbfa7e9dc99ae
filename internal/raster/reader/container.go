package reader

import (
	"archive/zip"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/raster/files"
)

// A folder or a zip stands for the one scene in it, whichever reader that is for.
var (
	folderProduct = product{
		recognise: func(f candidate) bool { return f.isFolder },
		open:      func(f candidate, o Options) (*Raster, error) { return openInside(f.path, o) },
	}
	zipProduct = product{
		recognise:  func(f candidate) bool { return f.extension == zipExtension },
		open:       openZip,
		extensions: []string{zipExtension},
		isStray:    isStrayZip,
	}
)

const (
	zipExtension = ".zip"
	// archiveDepth is how many folders deep an archive is searched.
	archiveDepth = 4
)

// ErrNoRaster means that a folder or archive holds nothing that looks like a raster.
var ErrNoRaster = errors.New("it holds no raster or Hyperion product; name the file itself")

func openZip(f candidate, o Options) (*Raster, error) {
	archive, _ := filepath.Abs(f.path) // GDAL caches an archive's listing by name
	inside := "/vsizip/" + archive
	if !files.IsFolder(inside) && len(files.List(inside)) == 0 {
		return nil, errors.New("it is not a whole zip file; download it again")
	}
	return openInside(inside, o)
}

func openInside(folder string, o Options) (*Raster, error) {
	depth := 0
	if files.IsVirtual(folder) {
		depth = archiveDepth
	}
	name, err := onlyScene(files.AsFolder(folder), depth)
	if errors.Is(err, ErrNoRaster) && !files.IsVirtual(folder) && gdal.Identify(folder) != "" {
		return openGDAL(folder, o) // a format that is a folder, such as an Arc/Info grid
	}
	if errors.Is(err, ErrNoRaster) && !files.IsVirtual(folder) {
		name, err = onlyScene(files.AsFolder(folder), archiveDepth) // as unpacking an archive leaves it
	}
	if err != nil {
		return nil, err
	}
	r, err := openAny(name, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Base(name), err)
	}
	return r, nil
}

func onlyScene(folder string, depth int) (string, error) {
	found := scenesUnder(folder, depth)
	if len(found) > 1 && !files.IsVirtual(folder) {
		found = narrow(found, func(name string) bool { return !isAncillaryHDF(name) })
	}
	switch len(found) {
	case 0:
		return "", ErrNoRaster
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("it holds %d rasters; use hsiclean batch on a folder, or name one, such as %s", len(found), slices.Min(found))
}

// scenesUnder returns the paths to open.
func scenesUnder(folder string, depth int) (found []string) {
	if isZarrFolder(folder) || bandImagesIn(folder) != nil {
		return []string{strings.TrimSuffix(folder, "/")}
	}
	var names []string
	for _, name := range files.List(folder) {
		switch {
		case !files.IsFolder(folder + name):
			names = append(names, name)
		case depth > 0 && name != "__MACOSX":
			found = append(found, scenesUnder(folder+name+"/", depth-1)...)
		}
	}
	for _, scene := range FindScenes(folder, names) {
		found = append(found, folder+scene.Name)
	}
	return found
}

// isStrayZip reports a sound zip with no raster in it. A damaged one is a scene, and fails as such.
func isStrayZip(name string) bool {
	archive, err := zip.OpenReader(name)
	if err != nil {
		return false
	}
	defer archive.Close()
	return !slices.ContainsFunc(archive.File, func(member *zip.File) bool { return mayBeScene(name, member.Name) })
}

// mayBeScene judges a member of an archive by its name. A header cannot be read in there, so any counts.
func mayBeScene(archive, member string) bool {
	base := filepath.Base(member)
	return len(FindScenes(archive, []string{base})) > 0 || slices.Contains(zarrMarks, base) || files.Extension(base) == envi.HeaderExtension
}
