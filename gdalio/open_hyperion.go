package gdalio

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/raw"
)

// fillKey says that nodata marks a pixel only where every good band has it. It travels with a
// converted product, so that the rule outlives the product's own files.
const fillKey, fillRule = "nodata rule", "all good bands"

// openHyperion opens an L1T or L1Gst product by its metadata file.
func openHyperion(folder, name string) (*Source, error) {
	data, err := readSmall(folder+name, hyperion.MaxMTLBytes)
	if err != nil {
		return nil, err
	}
	product, err := hyperion.ParseMTL(data)
	if err != nil {
		return nil, err
	}
	p, present := &bandFiles{}, namesIn(folder)
	var missing []string
	for _, want := range product.BandFiles {
		found, ok := findName(present, want)
		if p.names = append(p.names, folder+found); !ok {
			missing = append(missing, want)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("%d of its band files are missing: %s; unpack or download the product again",
			len(missing), strings.Join(missing[:min(len(missing), 5)], ", "))
	}
	first, err := p.open(0)
	if err != nil {
		return nil, err
	}
	defer first.Close()
	s := newSource("Hyperion", p.layout, p, append(slices.Clone(p.names), folder+name)...)
	s.placement = first.Placement()
	maps.Copy(s.keys, product.Keys)
	s.keys[fillKey] = fillRule
	for i := range s.bands {
		s.bands[i].NoData = new(0.0)
	}
	s.describeHyperion(product.Scaling)
	return s, nil
}

// describeHyperion fills in what the product does not say of its bands.
func (s *Source) describeHyperion(scaling hyperion.Scaling) {
	if kind := s.keys["sensor type"]; kind == "" || strings.EqualFold(kind, "unknown") {
		s.keys["sensor type"] = "Hyperion"
	}
	for i := range s.bands {
		b, number := &s.bands[i], i+1
		if b.Wavelength == nil {
			b.Wavelength, b.FWHM, b.Units = new(hyperion.Wavelength(number)), new(hyperion.FWHM(number)), "Nanometers"
		}
		if b.Good == nil {
			b.Good = new(hyperion.Calibrated(number))
		}
		if b.Scale == 1 {
			b.Scale, b.unit = scaling.Scale(number), "W/(m2 sr um)"
		}
		if b.Name == "" {
			b.Name = fmt.Sprintf("B%03d", number)
		}
	}
}

// bandFiles reads a product that has one GeoTIFF a band.
type bandFiles struct {
	names  []string
	layout raw.Layout
}

// grain is a whole band, because a file in a zip can only be read from its start.
func (p *bandFiles) grain() grain { return grain{width: p.layout.Columns, height: p.layout.Rows} }

func (p *bandFiles) open(band int) (*gdal.Dataset, error) {
	name := p.names[band][strings.LastIndexByte(p.names[band], '/')+1:]
	d, err := gdal.Open(p.names[band], nil, "GTiff")
	if err != nil {
		return nil, fmt.Errorf("band file %s: %w", name, err)
	}
	_, rows, columns := d.Size()
	t, err := checkDataset(d)
	layout := raw.Layout{Type: t, Bands: len(p.names), Rows: rows, Columns: columns}
	if p.layout.Bands == 0 {
		p.layout = layout
	}
	if err == nil && layout != p.layout {
		err = errors.New("its size or type differs from the first band's")
	}
	if err != nil {
		_ = d.Close()
		return nil, fmt.Errorf("band file %s: %w", name, err)
	}
	return d, nil
}

func (p *bandFiles) read(b *raw.Block) error {
	one := raw.Block{Window: b.Window, Bands: []int{0}, Data: b.Data}
	if len(b.Bands) > 1 {
		one.Data = make([]byte, len(b.Data)/len(b.Bands))
	}
	for i, band := range b.Bands {
		d, err := p.open(band)
		if err != nil {
			return err
		}
		if err := errors.Join(d.Read(&one, p.layout.Type), d.Close()); err != nil {
			return fmt.Errorf("band %d: %w", band+1, err)
		}
		for row := 0; row < b.Height && len(b.Bands) > 1; row++ {
			copy(b.Line(i, row), one.Line(0, row))
		}
	}
	return nil
}

func (p *bandFiles) close() {}

// openL1R takes the samples from the HDF4 file, because the shipped header's offset is wrong,
// and the band descriptions from the header.
func openL1R(folder, name string) (*Source, error) {
	d, err := gdal.OpenArrays(folder+name, "HDF4")
	if err != nil {
		return nil, fmt.Errorf("GDAL cannot open it as HDF4: %w; download it again, or install a GDAL with HDF4", err)
	}
	defer d.Close()
	var stored gdal.Array
	for _, a := range d.Arrays(4, 1000) {
		// The file also holds a byte mask of the cube's size.
		if len(a.Dims) == 3 && a.Type.Size() > stored.Type.Size() {
			stored = a
		}
	}
	if stored.Dims == nil {
		return nil, errors.New("it holds no cube; download it again")
	}
	files, header, bands := []string{folder + name}, &envi.Header{}, int64(hyperion.Bands)
	if headerName, ok := headerFor(name, namesIn(folder)); ok {
		if header, err = readHeader(folder + headerName); err != nil {
			return nil, fmt.Errorf("header %s: %w", headerName, err)
		}
		if count := parseNumber(header.Values["bands"]); count != nil {
			bands = int64(*count)
		}
		files = append(files, folder+headerName)
	}
	layout, err := l1rLayout(stored, bands)
	if err != nil {
		return nil, err
	}
	s := newSource("Hyperion L1R", layout, &flatPixels{layout: layout, stream: streamArray(folder+name, "HDF4", stored)}, files...)
	if s.readHeader(header); layout.Bands == hyperion.Bands {
		s.describeHyperion(hyperion.StandardScaling)
	}
	return s, nil
}

// l1rLayout expects lines x bands x samples, and accepts the orders of a file saved again.
func l1rLayout(a gdal.Array, bands int64) (raw.Layout, error) {
	for _, order := range []string{"rbc", "brc", "rcb"} {
		size := func(axis byte) int64 { return a.Dims[strings.IndexByte(order, axis)] }
		if size('b') == bands {
			return raw.Packed(order, a.Type, int(bands), int(size('r')), int(size('c'))), raw.CheckSize(bands, size('r'), size('c'))
		}
	}
	return raw.Layout{}, fmt.Errorf("its array of %v has no axis of %d bands; check the header beside it", a.Dims, bands)
}
