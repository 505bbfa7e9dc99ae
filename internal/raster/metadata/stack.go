package metadata

import (
	"cmp"
	"maps"
)

// descriptionTag is where programs that know no bands put the name of a page.
const descriptionTag = "TIFFTAG_IMAGEDESCRIPTION"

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
	for _, image := range images {
		b := image.Bands[0]
		b.tags = maps.Collect(maps.All(b.tags))
		for key := range differs {
			b.tags[key] = cmp.Or(b.tags[key], image.Keys[key])
		}
		b.Name = cmp.Or(b.Name, b.tags[descriptionTag])
		delete(b.tags, descriptionTag)
		whole.Bands = append(whole.Bands, b)
	}
	return whole
}
