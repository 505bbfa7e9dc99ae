package reader

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// gdalProduct is anything that GDAL opens.
var gdalProduct = product{
	recognise:  func(candidate) bool { return true },
	open:       func(f candidate, o Options) (*Raster, error) { return openGDAL(f.path, o) },
	extensions: []string{".tif", ".tiff", ".gtiff", ".vrt", ".hdf", ".h4", ".jp2", ".pix", ".ntf"},
}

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
	subdatasets := subdatasetsOf(d)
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

// subdataset is one array of a container, such as netCDF or HDF.
type subdataset struct {
	name  string // for GDAL to open
	about string // such as "[5x7x9] radiance (16-bit integer)"
}

func subdatasetsOf(d *gdal.Dataset) (all []subdataset) {
	tags := d.Tags("SUBDATASETS")
	for number := 1; ; number++ {
		prefix := fmt.Sprintf("SUBDATASET_%d_", number)
		s := subdataset{name: tags[prefix+"NAME"], about: tags[prefix+"DESC"]}
		if s.name == "" {
			return all
		}
		all = append(all, s)
	}
}

func (s subdataset) variable() string {
	afterFile := s.name[strings.LastIndexByte(s.name, ':')+1:]
	return strings.Trim(afterFile, `/"`)
}

func (s subdataset) isCalled(wanted string) bool {
	return s.variable() == wanted || strings.HasSuffix(s.variable(), "/"+wanted) || strings.Contains(s.about, "] "+wanted+" (")
}

var threeDimensions = regexp.MustCompile(`^\[\d+x\d+x\d+`)

func openSubdataset(container string, all []subdataset, o Options) (*Raster, error) {
	chosen, err := chooseSubdataset(all, strings.Trim(o.Variable, "/"))
	if err != nil {
		return nil, err
	}
	o.Variable = ""
	r, err := openGDAL(chosen.name, o)
	if err != nil {
		return nil, err
	}
	r.takes.variable = true
	r.Files = append(r.Files, container)
	return r, nil
}

// subdatasetsShown is how many choices an error lists.
const subdatasetsShown = 30

// chooseSubdataset returns the one that is wanted, or else the only cube.
func chooseSubdataset(all []subdataset, wanted string) (subdataset, error) {
	if len(all) == 0 {
		return subdataset{}, errors.New("it holds no bands; give a raster")
	}
	var matches []subdataset
	for _, s := range all {
		suits := len(all) == 1 || threeDimensions.MatchString(s.about)
		if wanted != "" {
			suits = s.isCalled(wanted)
		}
		if suits {
			matches = append(matches, s)
		}
	}
	if len(matches) == 1 {
		return matches[0], nil
	}
	var choices []string
	for _, s := range all[:min(len(all), subdatasetsShown)] {
		size, _, _ := strings.Cut(s.about, " ")
		choices = append(choices, text.Excerpt(s.variable()+" "+size))
	}
	return subdataset{}, fmt.Errorf("choose one of its subdatasets with --variable: %s", strings.Join(choices, ", "))
}
