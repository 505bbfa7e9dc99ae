package reader

import (
	"slices"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/files"
)

// labelledProduct is flat data with a planetary label in place of a header. GDAL opens it only by the label.
var labelledProduct = product{
	recognise: func(f candidate) bool { return labelOf(f) != "" },
	open:      func(f candidate, o Options) (*Raster, error) { return openGDAL(labelOf(f), o) },
}

var (
	labelExtensions = []string{".xml", ".XML", ".lbl", ".LBL"}
	labelDrivers    = []string{"PDS4", "PDS", "ISIS3"}
)

// labelOf returns "" for data that opens without its label.
func labelOf(f candidate) string {
	if !envi.IsDataExtension(f.extension) {
		return ""
	}
	names := files.List(f.folder)
	if _, hasHeader := HeaderFor(f.name, names); hasHeader || gdal.CheckLoadable() != nil {
		return ""
	}
	for _, extension := range labelExtensions {
		label := files.Stem(f.name) + extension
		if slices.Contains(names, label) && slices.Contains(labelDrivers, gdal.Identify(f.folder+label)) && gdal.Identify(f.path) == "" {
			return f.folder + label
		}
	}
	return ""
}

// labelText returns the planetary label of a dataset, or "". GDAL hands over some, even in a GeoTIFF made from them.
func labelText(d *gdal.Dataset, name string) string {
	if !slices.Contains([]string{"PDS", "ISIS2"}, d.Driver()) {
		return d.Document("json:ISIS3") + d.Document("xml:PDS4")
	}
	label, _ := files.ReadStart(name, spectral.MaxLabelBytes) // GDAL has just read it
	return string(label)
}
