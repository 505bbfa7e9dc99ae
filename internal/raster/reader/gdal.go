package reader

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/stack"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// gdalProduct is anything that GDAL opens.
var gdalProduct = product{
	recognise:  func(candidate) bool { return true },
	open:       func(f candidate, o Options) (*Raster, error) { return openGDAL(f.path, o) },
	extensions: gdalExtensions,
}

var gdalExtensions = []string{".tif", ".tiff", ".gtiff", ".geotiff", ".vrt", ".hdf", ".h4", ".jp2", ".jpeg2000", ".pix", ".ntf"}

func openGDAL(name string, o Options) (*Raster, error) {
	if err := gdal.CheckLoadable(); err != nil {
		return nil, fmt.Errorf("it is not ENVI with a header, and %w", err)
	}
	open := func() (*gdal.Dataset, error) { return gdal.Open(name, o.DriverOptions) }
	d, err := open()
	if err != nil {
		return nil, fmt.Errorf("GDAL cannot open it: %w; %s", err, remedyFor(name))
	}
	bands, _, _ := d.Size()
	if d.Driver() == "GTiff" && bands == 1 {
		if err := d.CheckPages(); err != nil {
			_ = d.Close()
			return nil, fmt.Errorf("its pages break off (%w), so bands may be missing; copy or download it again", err)
		}
	}
	subdatasets := subdatasetsOf(d)
	if pages := pagesAmong(subdatasets); pages != nil {
		stated := stack.Parse(d.Tags("")[metadata.DescriptionTag])
		_ = d.Close()
		return openPages(name, pages, stated, o)
	}
	if bands == 0 || (o.Variable != "" && len(subdatasets) > 0) {
		_ = d.Close()
		return openSubdataset(name, subdatasets, o)
	}
	layout, err := storage.LayoutOf(d)
	if err != nil {
		_ = d.Close()
		return nil, err
	}
	pixels := storage.NewDatasets(d, layout.Type, open)
	r := newRaster(d.Driver(), layout, pixels, append(filesBehind(d, deepestVRT), name)...)
	r.Metadata = metadata.FromDataset(d)
	r.Mask = storage.MaskKindOf(d)
	r.Notes = slices.Concat(r.ReadLabel(labelText(d, name)), gdal.AsNotes(d.Warnings()))
	r.Notes = append(r.Notes, unreadNote(labelsOf(subdatasets), chooseVariable)...)
	if !strings.HasPrefix(name, "GTIFF_DIR:") {
		r.Notes = append(r.Notes, hiddenPagesNote(stack.Parse(r.Keys[metadata.DescriptionTag]), r)...)
	}
	r.takes.driverOptions = true
	// GDAL opens the only variable of a netCDF file as the file itself.
	r.takes.variable = d.Driver() == "netCDF" && d.Band(0).Tags("")["NETCDF_VARNAME"] == o.Variable
	return r, nil
}

// remedyFor is the advice for a file that GDAL cannot open.
func remedyFor(name string) string {
	_, _, err := files.Stat(name)
	switch {
	case err != nil && isURL(strings.TrimPrefix(name, "/vsicurl/")):
		return "check the address, and that the server lets you read it"
	case err == nil && envi.IsDataExtension(files.Extension(name)):
		return "if it is ENVI, its .hdr header is missing"
	}
	return "give a raster that gdalinfo can open"
}

// deepestVRT ends the search in a VRT that refers to itself.
const deepestVRT = 8

// filesBehind adds the sources of nested VRTs, which GDAL does not list.
func filesBehind(d *gdal.Dataset, depth int) []string {
	names := d.Files()
	if d.Driver() != "VRT" || depth == 0 || len(names) == 0 {
		return names
	}
	for _, name := range names[1:] {
		if files.Extension(name) != ".vrt" {
			continue
		}
		inner, err := gdal.Open(name, nil, "VRT")
		if err == nil { // otherwise reading will report it
			names = append(names, filesBehind(inner, depth-1)...)
			_ = inner.Close()
		}
	}
	return names
}
