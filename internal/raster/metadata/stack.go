package metadata

import (
	"cmp"
	"maps"
)

// DescriptionTag is where programs that know no bands put the name of a page.
const DescriptionTag = "TIFFTAG_IMAGEDESCRIPTION"

// Stack joins images of one band each. The first places them all, and a key in which they differ becomes a tag of each band.
func Stack(images []Metadata) Metadata {
	whole := images[0].Clone()
	whole.Bands = nil
	differs := map[string]bool{}
	for _, image := range images {
		for key, value := range image.Keys {
			if images[0].Keys[key] != value {
				differs[key] = true
				delete(whole.Keys, key)
			}
		}
	}
	isNamed := images[1].Keys[DescriptionTag] != "" // that of the first alone describes the file
	for _, image := range images {
		b := image.Bands[0]
		b.tags = maps.Collect(maps.All(b.tags))
		for key := range differs {
			b.tags[key] = cmp.Or(b.tags[key], image.Keys[key])
		}
		if isNamed {
			b.Name = cmp.Or(b.Name, b.tags[DescriptionTag])
		}
		delete(b.tags, DescriptionTag)
		whole.Bands = append(whole.Bands, b)
	}
	return whole
}
