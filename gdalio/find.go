package gdalio

import "hsiclean/internal/raster/reader"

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
	for _, found := range reader.FindScenes(folder, names) {
		scenes = append(scenes, Scene{Name: found.Name, Stem: found.Stem, Parts: found.Parts})
	}
	return scenes
}
