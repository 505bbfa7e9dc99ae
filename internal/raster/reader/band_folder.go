package reader

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
)

// bandFolderProduct is a folder of images of one band each, whose names differ only in their numbers.
var bandFolderProduct = product{
	recognise: func(f candidate) bool { return f.isFolder && bandImagesIn(files.AsFolder(f.path)) != nil },
	open:      openBandFolder,
}

const (
	fewestBandImages = 3
	// A batch has no user to point at the folder, so it wants this many, and wavelengths in their names.
	fewestUnasked = 8
)

var pictureExtensions = []string{".png", ".pgm", ".bmp", ".jpg", ".jpeg"}

func mayBeBandImage(name string) bool {
	extension := files.Extension(name)
	return !strings.HasPrefix(name, ".") && (isImageName(name) || envi.IsDataExtension(extension) || slices.Contains(pictureExtensions, extension))
}

// longestSeries returns names in the order of their numbers. Pictures may be previews, so rasters win a tie.
func longestSeries(names []string) (longest []string) {
	series := groupBy(names, func(name string) (string, bool) {
		return bandlist.Pattern(files.Stem(name)) + files.Extension(name), mayBeBandImage(name)
	})
	for _, pattern := range slices.Sorted(maps.Keys(series)) {
		isRaster := !slices.Contains(pictureExtensions, files.Extension(pattern))
		if members := series[pattern]; len(members) > len(longest) || len(members) == len(longest) && isRaster {
			longest = members
		}
	}
	if len(longest) < fewestBandImages || !bandlist.IsOneSeries(stems(longest)) {
		return nil
	}
	return slices.SortedFunc(slices.Values(longest), bandlist.CompareNames)
}

func stems(names []string) (stems []string) {
	for _, name := range names {
		stems = append(stems, files.Stem(name))
	}
	return stems
}

// bandImagesIn is nil for a folder that holds one scene of any other kind, or a series of cubes.
func bandImagesIn(folder string) []string {
	names := files.List(folder)
	series := longestSeries(names)
	if series == nil || len(FindScenes(folder, names)) == 1 {
		return nil
	}
	first, err := openAny(folder+series[0], Options{})
	if err != nil {
		return nil
	}
	defer first.Close()
	if len(first.Bands) != 1 {
		return nil
	}
	return series
}

func openBandFolder(f candidate, o Options) (*Raster, error) {
	folder := files.AsFolder(f.path)
	names := bandImagesIn(folder)
	open := func(index int) (*Raster, error) {
		return openAny(folder+names[index], Options{DriverOptions: o.DriverOptions})
	}
	r, err := stackImages("folder of bands", names, open, "")
	if err != nil {
		return nil, err
	}
	r.takes.driverOptions = true
	sharesName := r.Bands[0].Name == r.Bands[1].Name // such as "Band 1"
	for i, name := range names {
		if sharesName || r.Bands[i].Name == "" {
			r.Bands[i].Name = files.Stem(name)
		}
	}
	r.Notes = append(r.Notes, fmt.Sprintf("took %d images for the bands, from %s to %s", len(names), text.Excerpt(names[0]), text.Excerpt(names[len(names)-1])))
	if missing := bandlist.Gaps(stems(names)); missing != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("their numbers skip %s, so the later bands have lower numbers than their files", bandlist.Format(missing)))
	}
	others := without(keep(files.List(folder), mayBeBandImage), names)
	r.Notes = append(r.Notes, unreadNote(others, "their names are not of that series")...)
	return r, nil
}
