package gdalio

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

func openGDAL(name string, o OpenOptions) (*Source, error) {
	d, err := gdal.Open(name, o.DriverOptions)
	if err != nil {
		remedy := "give a raster that gdalinfo can open"
		if slices.Contains(enviExtensions, extension(name)) {
			remedy = "if it is ENVI, its .hdr header is missing"
		}
		return nil, fmt.Errorf("GDAL cannot open it: %w; %s", err, remedy)
	}
	bands, rows, columns := d.Size()
	if subdatasets := d.Tags("SUBDATASETS"); bands == 0 || (o.Variable != "" && len(subdatasets) > 0) {
		_ = d.Close()
		return openSubdataset(name, subdatasets, o)
	}
	sampleType, err := checkDataset(d)
	if err != nil {
		_ = d.Close()
		return nil, err
	}
	p := &gdalPixels{open: func() (*gdal.Dataset, error) { return gdal.Open(name, o.DriverOptions) }, sampleType: sampleType, idle: []*gdal.Dataset{d}}
	p.shape.width, p.shape.height = d.Band(0).BlockSize()
	// A VRT may stand for a file whose bands are compressed together.
	p.shape.allBands = d.Tags("IMAGE_STRUCTURE")["INTERLEAVE"] != "BAND" && !slices.Contains([]string{"netCDF", "HFA"}, d.Driver())
	s := newSource(d.Driver(), raw.Layout{Type: sampleType, Bands: bands, Rows: rows, Columns: columns}, p, append(d.Files(), name)...)
	s.metadata, s.hasDriverOptions = readTags(d), true
	s.hasVariables = d.Driver() == "netCDF" && d.Band(0).Tags("")["NETCDF_VARNAME"] == o.Variable
	for band := range bands {
		if _, shared, masked := d.Band(band).Mask(); masked && shared {
			s.maskKind = sharedMask
		} else if masked {
			s.maskKind = bandMasks
			break
		}
	}
	return s, nil
}

// checkDataset returns a type that holds every band.
func checkDataset(d *gdal.Dataset) (raw.Type, error) {
	if d.Driver() == "ENVI" {
		return "", errors.New("it is not a raster, though an ENVI header has its name; name the data file")
	}
	bands, rows, columns := d.Size()
	if err := raw.CheckSize(int64(bands), int64(rows), int64(columns)); err != nil {
		return "", err
	}
	common := d.Band(0).Type()
	for band := range bands {
		switch t := d.Band(band).Type(); {
		case t == "Float16":
			common = raw.Float32
		case t.Size() == 0:
			return "", fmt.Errorf("it holds complex data (%s); convert it to real values first", t)
		case t != common:
			common = raw.Float64
		}
	}
	return common, nil
}

var threeDimensions = regexp.MustCompile(`^\[\d+x\d+x\d+`)

// openSubdataset opens the one that --variable names, or else the only cube.
func openSubdataset(container string, tags map[string]string, o OpenOptions) (*Source, error) {
	var choices, matches []string
	for i := 1; tags[fmt.Sprintf("SUBDATASET_%d_NAME", i)] != ""; i++ {
		name, about := tags[fmt.Sprintf("SUBDATASET_%d_NAME", i)], tags[fmt.Sprintf("SUBDATASET_%d_DESC", i)]
		variable := strings.Trim(name[strings.LastIndexByte(name, ':')+1:], `/"`)
		size, _, _ := strings.Cut(about, " ")
		if len(choices) < 30 {
			choices = append(choices, text.Excerpt(variable+" "+size))
		}
		wanted := strings.Trim(o.Variable, "/")
		if (wanted == "" && (threeDimensions.MatchString(about) || len(tags) == 2)) ||
			(wanted != "" && (variable == wanted || strings.HasSuffix(variable, "/"+wanted) || strings.Contains(about, "] "+wanted+" ("))) {
			matches = append(matches, name)
		}
	}
	if len(choices) == 0 {
		return nil, errors.New("it holds no bands; give a raster")
	}
	if len(matches) != 1 {
		return nil, fmt.Errorf("choose one of its subdatasets with --variable: %s", strings.Join(choices, ", "))
	}
	o.Variable = ""
	s, err := openGDAL(matches[0], o)
	if err != nil {
		return nil, err
	}
	s.hasVariables, s.files = true, append(s.files, container)
	return s, nil
}

// gdalPixels gives each reader a dataset handle of its own.
type gdalPixels struct {
	open       func() (*gdal.Dataset, error)
	sampleType raw.Type
	shape      grain

	mutex sync.Mutex
	idle  []*gdal.Dataset
}

func (p *gdalPixels) grain() grain { return p.shape }

func (p *gdalPixels) with(use func(d *gdal.Dataset) error) (err error) {
	var d *gdal.Dataset
	p.mutex.Lock()
	if n := len(p.idle); n > 0 {
		d, p.idle = p.idle[n-1], p.idle[:n-1]
	}
	p.mutex.Unlock()
	if d == nil {
		if d, err = p.open(); err != nil {
			return err
		}
	}
	defer func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.idle = append(p.idle, d)
	}()
	return use(d)
}

func (p *gdalPixels) read(b *raw.Block) error {
	return p.with(func(d *gdal.Dataset) error { return d.Read(b, p.sampleType) })
}

// close frees the handles and their buffers. A later read opens another.
func (p *gdalPixels) close() {
	for _, d := range p.idle {
		_ = d.Close() // nothing was written
	}
	p.idle = nil
}
