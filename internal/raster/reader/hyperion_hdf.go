package reader

import (
	"errors"
	"regexp"
)

// hyperionHDFProduct is Hyperion's L1Gst in its HDF form. It is recognised so that it fails by name.
var hyperionHDFProduct = product{
	recognise: func(f candidate) bool { return hyperionHDFName.MatchString(f.name) },
	open: func(candidate, Options) (*Raster, error) {
		return nil, errors.New("it is a Hyperion product in HDF form, which hsiclean cannot read; get its GeoTIFF form or its L1R")
	},
	list: listHyperionHDF,
}

// hyperionHDFName has the product's ID as its first group.
var hyperionHDFName = regexp.MustCompile(`(?i)^(EO1H.*)_(MTL|HDF|B\d{3})\.L1(G|GS|GST|T)$`)

func hyperionHDFID(name string) (string, bool) {
	match := hyperionHDFName.FindStringSubmatch(name)
	if match == nil {
		return "", false
	}
	return match[1], true
}

func listHyperionHDF(_ string, names []string) (scenes []Scene, notScenes []string) {
	for _, parts := range groupBy(names, hyperionHDFID) {
		name := parts[len(parts)-1] // the MTL file sorts last
		// The whole name, so that it cannot clash with the output of the same scene in another form.
		scenes = append(scenes, Scene{Name: name, Stem: name, Parts: parts})
	}
	return scenes, nil
}
