package reader

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

// imageProduct is a file that GDAL opens by itself, beside which ENVI and others write a header for its bands.
var imageProduct = product{
	recognise: func(f candidate) bool { return isImageName(f.name) },
	open:      openImage,
}

// imageHeaderProduct is such a header, which stands for its image.
var imageHeaderProduct = product{
	recognise: func(f candidate) bool { return imageOfHeader(f) != "" },
	open:      func(f candidate, o Options) (*Raster, error) { return openAny(f.folder+imageOfHeader(f), o) },
}

func isImageName(name string) bool { return slices.Contains(gdalExtensions, files.Extension(name)) }

// imageOfHeader returns "" for a header that has flat data of its own.
func imageOfHeader(f candidate) string {
	if f.extension != envi.HeaderExtension {
		return ""
	}
	names := files.List(f.folder)
	if len(DataFor(f.name, f.folder, names)) > 0 {
		return ""
	}
	for _, name := range names {
		if !isImageName(name) && !slices.Contains(hdfExtensions, files.Extension(name)) {
			continue
		}
		header, _ := HeaderFor(name, names)
		if header == f.name {
			return name
		}
	}
	return ""
}

func openImage(f candidate, o Options) (*Raster, error) {
	r, err := openGDAL(f.path, o)
	if err != nil {
		return nil, err
	}
	r.findPositions(f.path, func() bool { return tiffNamesPositions(f.path) })
	r.borrowHeader(f)
	return r, nil
}

func (r *Raster) borrowHeader(image candidate) {
	names := files.List(image.folder)
	name, found := HeaderFor(image.name, names)
	if !found {
		return
	}
	header, err := metadata.LoadHeader(image.folder + name)
	hasOwnData := len(DataFor(name, image.folder, names)) > 0
	isOfTIFF := err == nil && strings.Contains(strings.ToUpper(header.Values["file type"]), "TIFF")
	switch {
	case hasOwnData && !isOfTIFF: // the image may be a copy of that data, with other bands or values
	case err != nil:
		r.Notes = append(r.Notes, fmt.Sprintf("%s is ignored, because %v", name, err))
	case !describesSize(header, r):
		r.Notes = append(r.Notes, name+" is ignored, because it describes an image of another size")
	default:
		r.Notes = append(r.Notes, r.BorrowHeader(header)...)
		r.Files = append(r.Files, image.folder+name)
	}
}

func describesSize(header *envi.Header, r *Raster) bool {
	for key, size := range map[string]int{"bands": len(r.Bands), "lines": r.Rows, "samples": r.Columns} {
		stated := metadata.ParseNumber(header.Values[key])
		if stated != nil && *stated != float64(size) {
			return false
		}
	}
	return true
}
